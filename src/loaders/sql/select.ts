import { sql } from 'kysely';
import type { PgType } from '../../db/catalog.js';
import { builtinType } from '../../db/codecs.js';
import type { ColumnValue, FunctionCall, Measure, Value } from '../../schema/model.js';
import { columnOf, integerKinds, operandType } from '../../schema/values.js';
import { type Bound, type Criteria, type Paging, readsBackwards } from '../criteria.js';
import { reversed } from '../order.js';
import type { Conditions } from './conditions.js';
import {
  arraySql,
  clause,
  operandSql,
  qualified,
  type Sql,
  unnested,
  valueSql,
  valuesSql,
  whereClause,
} from './fragments.js';
import { callSql } from './function-call.js';
import { beyond, sortKey, termSql } from './keyset.js';

/** How a result row names the key that it belongs to: by its own value, or by the key's position, in a last column. */
export type Grouping = 'none' | 'value' | 'position';

export interface Select {
  readonly query: Sql;
  readonly grouping: Grouping;
}

const int8: PgType = builtinType('int8');

export function keyTypes(values: readonly Value[]): readonly PgType[] {
  return values.map(({ type }) => operandType(type));
}

/** Whether keys that PostgreSQL finds equal are sure to be equal strings. */
function matchesByText(from: ColumnValue, to: ColumnValue): boolean {
  const family = ({ type }: Value): string => (integerKinds.includes(type.kind) ? 'integer' : type.kind);
  return columnOf(from).canonical && columnOf(to).canonical && family(from) === family(to);
}

interface Source {
  readonly alias: string;
  readonly from: Sql;
  readonly where: readonly Sql[];
}

/** The rows that the criteria's filter leaves of one key's. */
function sourceOf(conditions: Conditions, criteria: Criteria, key: readonly Sql[] | 'any'): Source {
  const { relation } = criteria.rows;
  const { call, target, from, to } = relation;
  const alias = conditions.nextAlias();
  const where = [...conditions.visible(target, alias), ...conditions.filtered(criteria.filter, alias)];
  const table = sql`${qualified(target.table)} ${sql.raw(alias)}`;
  if (key === 'any') {
    const anyKey = sql`${valueSql(to[0] as Value, alias)} = any(${arraySql(0, keyTypes(from)[0] as PgType)})`;
    return { alias, from: table, where: [anyKey, ...where] };
  }
  if (!call) return { alias, from: table, where: [...conditions.joined(relation, key, alias), ...where] };
  // In FROM, a function that returns null gives one row of nulls.
  if (!call.function.returnsSet) where.push(sql`not (${sql.raw(alias)}.* is null)`);
  return { alias, from: sql`${callSql(call, key, criteria.callOperands)} ${sql.raw(alias)}`, where };
}

function groupingOf({ rows: { relation }, limit, offset, paging }: Criteria): Grouping | 'lateral' {
  const { from, to, junction, call } = relation;
  if (from.length === 0) return 'none';
  if (call || paging || limit !== undefined || offset !== undefined) return 'lateral';
  return from.length === 1 && !junction && matchesByText(from[0] as ColumnValue, to[0] as ColumnValue)
    ? 'value'
    : 'position';
}

function select(columns: readonly Sql[], from: Sql, where: readonly Sql[]): Sql {
  return sql`select ${sql.join(columns)} from ${from}${whereClause(where)}`;
}

/** A page's columns are followed by its cursor's values, then by whether rows lie before `after` and past `before`. */
function keysetPage(
  conditions: Conditions,
  criteria: Criteria,
  paging: Paging,
  values: readonly Value[],
  key: readonly Sql[],
): Sql {
  const { order } = criteria;
  const termsOf = ({ alias }: Source): readonly Sql[] => order.map((term) => termSql(conditions, term, alias));
  const backwards = order.map(reversed);
  const probe = (terms: typeof order, bound: Bound | undefined): Sql => {
    if (!bound || !paging.probes) return sql`false`;
    const other = sourceOf(conditions, criteria, key);
    return sql`exists (${select([], other.from, [...other.where, sql`${beyond(terms, termsOf(other), bound)} is not true`])})`;
  };
  const source = sourceOf(conditions, criteria, key);
  const terms = termsOf(source);
  const columns = [
    ...valuesSql(values, source.alias),
    ...terms,
    probe(order, paging.after),
    probe(backwards, paging.before),
  ];
  const where = [
    ...source.where,
    ...(paging.after ? [beyond(order, terms, paging.after)] : []),
    ...(paging.before ? [beyond(backwards, terms, paging.before)] : []),
  ];
  const sortKeys = (readsBackwards(paging) ? backwards : order).map((term, index) =>
    sortKey(term, terms[index] as Sql),
  );
  return sql`${select(columns, source.from, where)}${clause('order by', sortKeys, ', ')}`;
}

function positionPage(
  conditions: Conditions,
  criteria: Criteria,
  paging: Paging,
  values: readonly Value[],
  key: readonly Sql[],
): Sql {
  const { alias, from, where } = sourceOf(conditions, criteria, key);
  const sortKeys = criteria.order.map((term) => sortKey(term, termSql(conditions, term, alias)));
  const numbered = select(
    [...valuesSql(values, alias), sql`row_number() over (${clause('order by', sortKeys, ', ')}) as "#n"`],
    from,
    where,
  );
  const [after, before] = [paging.after?.[0] ?? null, paging.before?.[0] ?? null];
  const bounds = [
    ...(after === null ? [] : [sql`numbered."#n" > ${operandSql(after, int8)}`]),
    ...(before === null ? [] : [sql`numbered."#n" < ${operandSql(before, int8)}`]),
  ];
  const columns = [sql`numbered.*`, sql.lit(after !== null), sql.lit(before !== null)];
  return sql`${select(columns, sql`(${numbered}) numbered`, bounds)} order by numbered."#n"${sql.raw(readsBackwards(paging) ? ' desc' : '')}`;
}

/** The rows of a batch of keys. No statement returns more than `cap` rows, so that a huge list is refused unread. */
export function selectRows(conditions: Conditions, criteria: Criteria, values: readonly Value[], cap: number): Select {
  const { from, to } = criteria.rows.relation;
  const { paging, limit, offset } = criteria;
  const grouping = groupingOf(criteria);
  const batch = unnested(keyTypes(from));
  const capSql = sql.lit(cap);
  const ordered = (): Sql => {
    if (paging)
      return (paging.byPosition ? positionPage : keysetPage)(conditions, criteria, paging, values, batch.items);
    const source = sourceOf(conditions, criteria, grouping === 'value' ? 'any' : batch.items);
    const columns = [...valuesSql(values, source.alias)];
    if (grouping === 'value' && !values.includes(to[0] as Value)) columns.push(valueSql(to[0] as Value, source.alias));
    if (grouping === 'position') columns.push(batch.position);
    const sortKeys = criteria.order.map((term) => sortKey(term, termSql(conditions, term, source.alias)));
    const tables = grouping === 'position' ? sql`${batch.from}, ${source.from}` : source.from;
    return sql`${select(columns, tables, source.where)}${clause('order by', sortKeys, ', ')}`;
  };
  const skip = offset === undefined ? sql`` : sql` offset ${operandSql(offset, int8)}`;
  const take = limit === undefined ? capSql : sql`least(${operandSql(limit, int8)}, ${capSql})`;
  const query = sql`${ordered()} limit ${take}${skip}`;
  if (grouping !== 'lateral') return { query, grouping };
  // A lateral subquery with a limit can only run as a nested loop, which keeps each page together and in order.
  return {
    query: sql`select page.*, ${batch.position} from ${batch.from}, lateral (${query}) page limit ${capSql}`,
    grouping: 'position',
  };
}

function measureSql({ function: name, value }: Measure, alias: string): Sql {
  if (!value) return sql`count(*)`;
  // float4 would be summed in single precision.
  const widened = name === 'sum' && value.type.kind === 'float' ? '::float8' : '';
  return sql`${sql.raw(name)}(${valueSql(value, alias)}${sql.raw(widened)})`;
}

/** One row of aggregates for each key that has rows. */
export function selectMeasures(conditions: Conditions, criteria: Criteria, measures: readonly Measure[]): Select {
  const { from, to, call } = criteria.rows.relation;
  const grouping = groupingOf(criteria);
  const batch = unnested(keyTypes(from));
  const source = sourceOf(conditions, criteria, grouping === 'value' ? 'any' : batch.items);
  const columns = measures.map((measure) => measureSql(measure, source.alias));
  if (grouping === 'none') return { query: select(columns, source.from, source.where), grouping };
  const group = grouping === 'value' ? valueSql(to[0] as Value, source.alias) : batch.position;
  const tables =
    grouping === 'value' ? source.from : sql`${batch.from}, ${sql.raw(call ? 'lateral ' : '')}${source.from}`;
  const query = sql`${select([...columns, group], tables, source.where)} group by ${group}`;
  return { query, grouping: grouping === 'value' ? 'value' : 'position' };
}

/** The results of a scalar function for a batch of keys. */
export function selectCall(call: FunctionCall, operands: readonly (number | undefined)[], cap: number): Select {
  const batch = unnested(keyTypes(call.from));
  const result = sql`${callSql(call, batch.items, operands)} result(value) limit ${sql.lit(cap)}`;
  return call.from.length === 0
    ? { query: sql`select result.value from ${result}`, grouping: 'none' }
    : {
        query: sql`select result.value, ${batch.position} from ${batch.from}, lateral ${result}`,
        grouping: 'position',
      };
}
