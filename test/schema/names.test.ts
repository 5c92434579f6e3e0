import { expect, test } from 'vitest';
import { enumValueName, fieldName, loose, typeName } from '../../src/schema/names.js';

test.each([
  ['support_rep_id', 'supportRepId'],
  ['AlbumId', 'albumId'],
  ['CustomerID', 'customerId'],
  ['FIRST_NAME', 'firstName'],
  ['HTMLBody', 'htmlBody'],
  ['imageURLs', 'imageUrls'],
  ['address2Line', 'address2Line'],
  ['Unit Price', 'unitPrice'],
  ['load_15m', 'load15m'],
  ['2fa', '_2fa'],
  ['__proto__', 'proto'],
  ['Größe', 'grosse'],
  ['名', 'u540d'],
  ['%', 'column'],
])('the column %s is the field %s', (column, field) => expect(fieldName(column)).toBe(field));

test.each([
  ['invoice_line', 'InvoiceLine'],
  ['order_details', 'OrderDetail'],
  ['Categories', 'Category'],
  ['people', 'Person'],
  ['status', 'Status'],
  ['address', 'Address'],
  ['s', 'S'],
  ['2024_sales', '_2024Sale'],
  ['?', 'Table'],
])('the table %s is the type %s', (table, type) => expect(typeName(table)).toBe(type));

test.each([
  ['happy', 'happy'],
  ['PG-13', 'PG_13'],
  ['in progress', 'in_progress'],
  ['3d', '_3d'],
  ['true', 'TRUE'],
  ['__x', 'x'],
  ['', 'EMPTY'],
  ['+', 'VALUE'],
])('the label %j is the value %s', (label, value) => expect(enumValueName(label)).toBe(value));

test('loose names ignore case, accents and punctuation', () => {
  expect(['Prénom_2', 'prenom2', 'PRENOM 2'].map(loose)).toEqual(['prenom2', 'prenom2', 'prenom2']);
});
