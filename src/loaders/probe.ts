import { sql } from 'kysely';
import type { Statement } from '../db/database.js';
import type { BoundType, Relation, Value } from '../schema/model.js';
import { Conditions } from './sql/conditions.js';
import { compile, fill, qualified, typed, typeSql, valueSql, whereClause } from './sql/fragments.js';

// Some of the SDL only PostgreSQL can check. These statements make it do so, and read nothing.

export function probeValue(type: BoundType, value: Value): Statement {
  return fill(
    compile(sql`select from ${qualified(type.table)} t0 where false and (${valueSql(value, 't0')}) is null`),
    [],
    [],
  );
}

/** Fails when the two sides of a declared relation cannot be compared. */
export function probeRelation(relation: Relation): Statement {
  const conditions = new Conditions({ caller: null, scopes: undefined, filters: undefined });
  const alias = conditions.nextAlias();
  const key = relation.from.map(({ type }) => typed(sql`null::${typeSql(type)}`, type));
  const where = whereClause([sql`false`, ...conditions.joined(relation, key, alias)]);
  return fill(compile(sql`select from ${qualified(relation.target.table)} ${sql.raw(alias)}${where}`), [], []);
}
