import { sql } from 'kysely';
import type { Bound } from '../criteria.js';
import { canBeNull, type OrderTerm } from '../order.js';
import type { Conditions } from './conditions.js';
import { operandSql, type Sql, valueSql } from './fragments.js';

export function termSql(
  conditions: Conditions,
  { path, value }: Pick<OrderTerm, 'path' | 'value'>,
  alias: string,
): Sql {
  const [step, ...rest] = path;
  if (!step) return valueSql(value, alias);
  const inner = conditions.nextAlias();
  const selected = termSql(conditions, { path: rest, value }, inner);
  return sql`(select ${selected} ${conditions.related(step.rows.relation, step.filter, alias, inner)})`;
}

export function sortKey(term: OrderTerm, expression: Sql): Sql {
  // PostgreSQL's defaults are left unsaid, and so is the place of nulls that cannot occur: an index must match both.
  const nulls =
    term.nullsFirst === term.descending || !canBeNull(term) ? '' : term.nullsFirst ? ' nulls first' : ' nulls last';
  return sql`${expression}${sql.raw((term.descending ? ' desc' : '') + nulls)}`;
}

/** The rows that come strictly after a cursor in this order. `expressions` are the terms' values. */
export function beyond(terms: readonly OrderTerm[], expressions: readonly Sql[], bound: Bound): Sql {
  const operands = terms.map((term, index) => {
    const operand = bound[index] ?? null;
    return operand === null ? null : operandSql(operand, term.value.type);
  });
  const [leading] = terms as [OrderTerm];
  const past = (term: OrderTerm): Sql => sql.raw(term.descending ? '<' : '>');
  if (terms.every((term) => !canBeNull(term) && term.descending === leading.descending)) {
    return sql`(${sql.join(expressions)}) ${past(leading)} (${sql.join(operands)})`;
  }
  const condition = terms.reduceRight((later: Sql, term, index): Sql => {
    const value = expressions[index] as Sql;
    const operand = operands[index];
    if (!operand)
      return term.nullsFirst ? sql`(${value} is not null or ${later})` : sql`(${value} is null and ${later})`;
    const nulls = canBeNull(term) && !term.nullsFirst ? sql` or ${value} is null` : sql``;
    return sql`(${value} ${past(term)} ${operand}${nulls} or ${value} = ${operand} and ${later})`;
  }, sql`false`);
  // Says nothing new, but lets an index on the first term skip the earlier pages.
  const canSkip = operands[0] && (leading.nullsFirst || !canBeNull(leading));
  return canSkip ? sql`(${expressions[0]} ${past(leading)}= ${operands[0]} and ${condition})` : condition;
}
