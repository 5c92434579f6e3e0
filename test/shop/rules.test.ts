import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { rules } from '../../examples/shop/rules.js';

const { Order, Customer } = rules;

test('the rules import nothing that runs', () => {
  const source = readFileSync(new URL('../../examples/shop/rules.ts', import.meta.url), 'utf8');
  expect(source).not.toMatch(/^import (?!type )/m);
});

test('only an open order changes', () => {
  expect(Order.isOpen({ id: 7, status: 'OPEN' })).toBeUndefined();
  for (const status of ['PLACED', 'SHIPPED', 'CANCELLED'] as const) {
    expect(Order.isOpen({ id: 7, status })).toBe(`Order 7 is ${status}, and only OPEN orders can change.`);
  }
});

test('an order has at most 10 lines', () => {
  expect(Order.fewLines({ lineCount: 10 })).toBeUndefined();
  expect(Order.fewLines({ lineCount: 11 })).toBe('An order has at most 10 lines.');
});

test('an order may be empty only until it is placed', () => {
  expect(Order.placedWithLines({ status: 'OPEN', lineCount: 0 })).toBeUndefined();
  expect(Order.placedWithLines({ status: 'PLACED', lineCount: 1 })).toBeUndefined();
  expect(Order.placedWithLines({ status: 'PLACED', lineCount: 0 })).toBe('An order needs a line before it is placed.');
});

test('a customer has at most 5 contacts', () => {
  expect(Customer.fewContacts({ contactsAggregate: { count: 5 } })).toBeUndefined();
  expect(Customer.fewContacts({ contactsAggregate: { count: 6 } })).toBe('A customer has at most 5 contacts.');
});

test('a customer is not both a person and a store', () => {
  const [person, store] = [{ lastName: 'Elm' }, { name: 'Elm Market' }];
  expect(Customer.personOrStore({ person, store: null })).toBeUndefined();
  expect(Customer.personOrStore({ person: null, store })).toBeUndefined();
  expect(Customer.personOrStore({ person, store })).toBe('A customer is a person or a store, not both.');
});
