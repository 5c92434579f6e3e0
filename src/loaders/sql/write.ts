import { sql } from 'kysely';
import type { PgType, Table } from '../../db/catalog.js';
import { builtinType } from '../../db/codecs.js';
import type { Statement, Text } from '../../db/database.js';
import type { BoundType, ColumnValue, Junction, Value } from '../../schema/model.js';
import { columnOf } from '../../schema/values.js';
import type { Watch } from '../../schema/watches.js';
import { keyColumns, type RowKey } from '../row.js';
import type { Conditions } from './conditions.js';
import {
  clause,
  compile,
  fill,
  pairwiseEqual,
  qualified,
  type Sql,
  type Unnested,
  unnested,
  valueSql,
  valuesSql,
  whereClause,
} from './fragments.js';
import { keyTypes } from './select.js';

/** The columns that one row sets. A column that is absent keeps its value or takes its default. */
export type Assignments = ReadonlyMap<ColumnValue, Text>;

const alias = 'written';

function statement(query: Sql, arrays: readonly (readonly Text[])[]): Statement {
  return fill(compile(query), [], arrays);
}

function target(table: Table): Sql {
  return sql`${qualified(table)} as ${sql.raw(alias)}`;
}

function nameOf(value: ColumnValue): Sql {
  return sql.id(columnOf(value).name);
}

function returning(values: readonly Value[]): Sql {
  return sql` returning ${values.length > 0 ? sql.join(valuesSql(values, alias)) : sql`true`}`;
}

function matching(values: readonly Value[], batch: Unnested, row: string = alias): readonly Sql[] {
  return pairwiseEqual(valuesSql(values, row), batch.items);
}

interface AssignedColumns {
  readonly batch: Unnested;
  readonly arrays: readonly (readonly Text[])[];
  readonly columns: readonly { readonly value: ColumnValue; readonly expression: Sql }[];
}

/** Lays rows out as one array a column, after `leading`. A column that only some rows set gets an array of flags too. */
function assignedColumns(
  rows: readonly Assignments[],
  leading: { readonly types: readonly PgType[]; readonly arrays: readonly (readonly Text[])[] },
  otherwise: (value: ColumnValue) => Sql,
): AssignedColumns {
  const types = [...leading.types];
  const arrays = [...leading.arrays];
  const add = (type: PgType, items: readonly Text[]): number => {
    types.push(type);
    return arrays.push(items) - 1;
  };
  const values = new Set<ColumnValue>();
  for (const row of rows) for (const value of row.keys()) values.add(value);
  const placed = [...values].map((value) => ({
    value,
    item: add(
      value.type,
      rows.map((row) => row.get(value) ?? null),
    ),
    flag: rows.every((row) => row.has(value))
      ? undefined
      : add(
          builtinType('bool'),
          rows.map((row) => (row.has(value) ? 't' : 'f')),
        ),
  }));
  const batch = unnested(types);
  const columns = placed.map(({ value, item, flag }) => ({
    value,
    expression:
      flag === undefined
        ? (batch.items[item] as Sql)
        : sql`case when ${batch.items[flag]} then ${batch.items[item]} else ${otherwise(value)} end`,
  }));
  return { batch, arrays, columns };
}

/** PostgreSQL inserts, and returns, the rows in the order of the batch. */
export function insertRows(table: Table, rows: readonly Assignments[], returned: readonly Value[]): Statement {
  // An array that is always there gives the batch its length when no row sets anything.
  const length = rows.some((row) => row.size > 0)
    ? { types: [], arrays: [] }
    : { types: [builtinType('bool')], arrays: [rows.map(() => null)] };
  const { batch, arrays, columns } = assignedColumns(
    rows,
    length,
    (value) => sql`(${sql.raw(columnOf(value).defaultSql ?? 'null')})`,
  );
  const names = columns.length > 0 ? sql` (${sql.join(columns.map(({ value }) => nameOf(value)))})` : sql``;
  const values = sql`select ${sql.join(columns.map(({ expression }) => expression))} from ${batch.from} order by ${batch.position}`;
  return statement(sql`insert into ${target(table)}${names} ${values}${returning(returned)}`, arrays);
}

/** Each result row ends with its position in the batch. */
export function updateRows(
  type: BoundType,
  keys: readonly RowKey[],
  rows: readonly Assignments[],
  returned: readonly Value[],
): Statement {
  const leading = { types: keyTypes(type.key), arrays: keyColumns(keys, type.key.length) };
  const { batch, arrays, columns } = assignedColumns(rows, leading, (value) => valueSql(value, alias));
  const changes = sql.join(columns.map(({ value, expression }) => sql`${nameOf(value)} = ${expression}`));
  const where = whereClause(matching(type.key, batch));
  return statement(
    sql`update ${target(type.table)} set ${changes} from ${batch.from}${where}${returning(returned)}, ${batch.position}`,
    arrays,
  );
}

export function advanceVersions(type: BoundType, version: ColumnValue, keys: readonly RowKey[]): Statement {
  const batch = unnested(keyTypes(type.key));
  const change = sql`${nameOf(version)} = ${valueSql(version, alias)} + 1`;
  const query = sql`update ${target(type.table)} set ${change} from ${batch.from}${whereClause(matching(type.key, batch))}`;
  return statement(query, keyColumns(keys, type.key.length));
}

/** Each result row ends with the position of the key that it matched. */
export function deleteRows(
  table: Table,
  by: readonly ColumnValue[],
  keys: readonly RowKey[],
  returned: readonly Value[],
  visible: (alias: string) => readonly Sql[] = () => [],
): Statement {
  const batch = unnested(keyTypes(by));
  const where = whereClause([...matching(by, batch), ...visible(alias)]);
  const query = sql`delete from ${target(table)} using ${batch.from}${where}${returning(returned)}, ${batch.position}`;
  return statement(query, keyColumns(keys, by.length));
}

/** Adds the links that are not there yet. */
export function insertLinks(junction: Junction, keys: readonly RowKey[], returned: readonly Value[]): Statement {
  const columns = [...junction.from, ...junction.to];
  const batch = unnested(keyTypes(columns));
  const known = sql`select from ${qualified(junction.table)} known${whereClause(matching(columns, batch, 'known'))}`;
  const links = sql`select distinct ${sql.join(batch.items)} from ${batch.from} where not exists (${known})`;
  const query = sql`insert into ${target(junction.table)} (${sql.join(columns.map(nameOf))}) ${links} on conflict do nothing${returning(returned)}`;
  return statement(query, keyColumns(keys, columns.length));
}

export type Lock = 'update' | 'no key update';

/** Rows are locked in the order of their keys, so two transactions that want the same rows queue and do not deadlock. */
function locking(type: BoundType, row: string, lock: Lock): Sql {
  return sql`${clause('order by', valuesSql(type.key, row), ', ')} for ${sql.raw(lock)} of ${sql.raw(row)}`;
}

/** The caller's rows with these values. Each result row ends with the position of the key that it matched. */
export function findRows(
  conditions: Conditions,
  type: BoundType,
  by: readonly ColumnValue[],
  keys: readonly RowKey[],
  returned: readonly Value[],
  lock?: Lock,
): Statement {
  const batch = unnested(keyTypes(by));
  const row = conditions.nextAlias();
  const where = whereClause([...matching(by, batch, row), ...conditions.visible(type, row)]);
  const columns = sql.join([...valuesSql(returned, row), batch.position]);
  const query = sql`select ${columns} from ${batch.from}, ${qualified(type.table)} ${sql.raw(row)}${where}${lock ? locking(type, row, lock) : sql``}`;
  return statement(query, keyColumns(keys, by.length));
}

/** Locks, and gives the keys of, the roots from which a watch's steps lead to these values of its `by` columns. */
export function lockRoots(conditions: Conditions, { root, steps, by }: Watch, keys: readonly RowKey[]): Statement {
  const batch = unnested(keyTypes(by));
  const reaches = (index: number, row: string): Sql => {
    const step = steps[index];
    if (!step || index === steps.length - 1) {
      return sql`exists (select from ${batch.from}${whereClause(matching(step?.from ?? by, batch, row))})`;
    }
    const next = conditions.nextAlias();
    const joined = pairwiseEqual(valuesSql(step.to, next), valuesSql(step.from, row));
    return sql`exists (select from ${qualified(step.table)} ${sql.raw(next)}${whereClause([...joined, reaches(index + 1, next)])})`;
  };
  const row = conditions.nextAlias();
  const where = whereClause([reaches(0, row), ...conditions.visible(root, row)]);
  const query = sql`select ${sql.join(valuesSql(root.key, row))} from ${qualified(root.table)} ${sql.raw(row)}${where}${locking(root, row, 'no key update')}`;
  return statement(query, keyColumns(keys, by.length));
}
