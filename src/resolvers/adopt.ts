import type { Text } from '../db/database.js';
import { checkGuards, isScoped } from '../loaders/access.js';
import { variantName } from '../loaders/loaders.js';
import { keyOf, type Row } from '../loaders/row.js';
import type { BoundType, Value } from '../schema/model.js';
import { columnNames, columnOf, columnValue } from '../schema/values.js';
import type { TypeResolvers, Untyped, Values } from './config.js';
import { asError, type Call, type MaybePromise } from './field-resolver.js';
import { columnBinding, loadByKey } from './keys.js';
import { itemsOf, namedShape, resolvedNames } from './shape.js';

type Property = { readonly name: string; encode(value: unknown): string };

/** The properties under which an object may hold a value: the names of its fields, then that of its column. */
function propertiesOf(type: BoundType, value: Value): readonly Property[] {
  const isKey = type.key.some((part) => part === value);
  const fields = [type, ...(type.variants?.types.values() ?? [])].flatMap((own) => [...own.fields.values()]);
  // A name that is one value's field and another's column could mean either, so that value is read from the table.
  const properties = fields
    .filter((field) => field.kind === 'value')
    .filter((field) => field.value === value && (isKey || (columnValue(type.table, field.name) ?? value) === value))
    .map(({ name, codec }) => ({ name, encode: codec.encode }));
  const own = value.source.kind === 'column' ? columnValue(type.table, value.source.column.name) : undefined;
  if (!own) return properties;
  const { name } = columnOf(own);
  const isTaken = fields.some((field) => field.name === name && (field.kind !== 'value' || field.value !== value));
  return isTaken ? properties : [...properties, { name, encode: columnBinding(type, own).codec.encode }];
}

function rowReader(type: BoundType, values: readonly Value[]): (object: Values) => Row {
  const sources = [...new Set([...values, ...type.key])].map((value) => ({
    value,
    properties: propertiesOf(type, value),
  }));
  return (object) => {
    const row: (Text | undefined)[] = [];
    for (const { value, properties } of sources) {
      const property = properties.find(({ name }) => object[name] !== undefined);
      if (property) row[value.slot] = object[property.name] === null ? null : property.encode(object[property.name]);
    }
    row[0] = type.variants ? variantName(type.variants, row) : type.name;
    return row;
  };
}

/** Objects that hold all that is selected become rows as they are. The rest are loaded by key, in one statement. */
async function adoptRows(type: BoundType, objects: readonly unknown[], call: Call): Promise<readonly unknown[]> {
  const { field, walk } = call;
  const coordinate = `${field.parentType.name}.${field.definition.name}`;
  const values = field.selection?.valuesOf(type) ?? [];
  const toRow = rowReader(type, values);
  // Only the table can say whether a row is within the caller's scope.
  const mustLoad = type.key.length > 0 && !type.virtual && isScoped(walk.loaders.access, type);
  const incomplete: number[] = [];
  const rows = objects.map((object, index): Row | Error | null => {
    try {
      if (!walk.trusted) checkGuards(type.guards, walk.operation.caller);
    } catch (error) {
      return asError(error);
    }
    try {
      const row = toRow(typeof object === 'object' ? (object as Values) : {});
      if (!mustLoad && values.every(({ slot }) => row[slot] !== undefined)) return row;
      if (type.key.length === 0 || type.key.some(({ slot }) => row[slot] === undefined)) {
        const wanted = type.key.length > 0 ? `its key (${columnNames(type.key).join(', ')})` : 'a key';
        return new Error(`${coordinate} gave a ${type.name} with neither the selected fields nor ${wanted}.`);
      }
      incomplete.push(index);
      return row;
    } catch (error) {
      return new Error(`${coordinate} gave a ${type.name} with a value of the wrong kind. ${asError(error).message}`);
    }
  });
  if (incomplete.length === 0) return rows;
  const keys = incomplete.map((index) => keyOf(rows[index] as Row, type.key));
  const loaded = await loadByKey(walk.operation.runtime.model, walk.loaders, type, keys, values, call);
  incomplete.forEach((index, at) => {
    rows[index] = loaded[at] ?? null;
  });
  return rows;
}

async function typeNames(
  abstract: string,
  items: readonly unknown[],
  owners: readonly number[],
  call: Call,
): Promise<readonly unknown[]> {
  const { runtime, context } = call.walk.operation;
  const resolveType: Untyped = (runtime.config.resolvers?.[abstract] as TypeResolvers | undefined)?.__resolveType;
  if (!resolveType) return items.map((item) => (item as Values).__typename);
  return Promise.all(
    items.map(async (item, index) => {
      try {
        return await resolveType(item, context, call.infoOf(owners[index] as number));
      } catch (error) {
        return asError(error);
      }
    }),
  );
}

async function adoptAbstract(
  abstract: string,
  items: readonly unknown[],
  owners: readonly number[],
  call: Call,
): Promise<readonly unknown[]> {
  const { types } = call.walk.operation.runtime.model;
  const names = await typeNames(abstract, items, owners, call);
  const results = [...items];
  const indexesByType = new Map<BoundType, number[]>();
  names.forEach((name, index) => {
    const type = types.get(abstract) ?? types.get(name as string);
    if (name instanceof Error) results[index] = name;
    else if (type && !indexesByType.get(type)?.push(index)) indexesByType.set(type, [index]);
    else if (!type && typeof name === 'string' && typeof items[index] === 'object')
      resolvedNames.set(items[index] as object, name);
  });
  await Promise.all(
    [...indexesByType].map(async ([type, indexes]) => {
      const rows = await adoptRows(
        type,
        indexes.map((index) => items[index]),
        call,
      );
      indexes.forEach((index, at) => {
        results[index] = rows[at];
      });
    }),
  );
  return results;
}

/** Turns what hand-written code returned for a bound type into rows, so that their relations batch like any other's. */
export function adopt(values: readonly unknown[], call: Call): MaybePromise<readonly unknown[]> {
  const shape = namedShape(call.field.shape);
  const type = call.walk.operation.runtime.model.types.get(shape.type.name);
  if (!type && shape.kind !== 'abstract') return values;
  const { items, owners, replace } = itemsOf(call.field.shape, values);
  const adopted =
    type && shape.kind === 'object'
      ? adoptRows(type, items, call)
      : adoptAbstract(shape.type.name, items, owners, call);
  return adopted.then(replace);
}
