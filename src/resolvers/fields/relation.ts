import { type Groups, noRows } from '../../loaders/batch-loader.js';
import { type Criteria, lookupCriteria, type Purpose, readCriteria } from '../../loaders/criteria.js';
import { callResult } from '../../loaders/loaders.js';
import { keyOf, type Row, type RowKey } from '../../loaders/row.js';
import type {
  CallField,
  ChoiceField,
  ColumnValue,
  FindField,
  ListField,
  Model,
  OneField,
  RowSet,
} from '../../schema/model.js';
import { labelOf } from '../../schema/values.js';
import { type Call, type FieldResolver, fromArguments, permit } from '../field-resolver.js';
import { lookupKey } from '../keys.js';
import { decoded } from './value.js';

export type Keys = readonly (RowKey | null)[];

/** A root field has no key columns, and so the one empty key. */
export function keysOf(parents: readonly unknown[], from: readonly ColumnValue[]): Keys {
  return parents.map((parent) => (from.length === 0 ? '' : keyOf(parent as Row, from)));
}

export function rowsOf(groups: Groups, key: RowKey | null): readonly Row[] {
  return key === null ? noRows : (groups.get(key) ?? noRows);
}

export function criteriaOf(model: Model, call: Call, rows: RowSet, purpose: Purpose): Criteria {
  const criteria = fromArguments(call, (args) => readCriteria(model, rows, args, purpose));
  permit(call.walk, criteria.guards);
  return criteria;
}

/** A SQL function may write, which only a read-only transaction rules out, so it never counts as a lone read. */
export function statementsFor({ relation }: RowSet): number {
  return relation.call ? Number.POSITIVE_INFINITY : 1;
}

function loadRows(call: Call, criteria: Criteria, keys: Keys): Promise<Groups> {
  const values = call.field.selection?.valuesOf(criteria.rows.relation.target) ?? [];
  return call.walk.loaders.rows(criteria).load(keys, values, call);
}

function onlyRow(coordinate: string, rows: readonly Row[]): Row | Error | null {
  return rows.length > 1
    ? new Error(`${coordinate} is one row, but ${rows.length} match. Make it a list, or use @pick.`)
    : (rows[0] ?? null);
}

export function listResolver(model: Model, { rows, guards }: ListField): FieldResolver {
  const { from } = rows.relation;
  return {
    guards,
    reads: () => from,
    statements: () => statementsFor(rows),
    resolve(parents, call) {
      const keys = keysOf(parents, from);
      return loadRows(call, criteriaOf(model, call, rows, 'list'), keys).then((groups) =>
        keys.map((key) => rowsOf(groups, key)),
      );
    },
  };
}

export function oneResolver(model: Model, { rows, guards, picks, coordinate }: OneField): FieldResolver {
  const { from } = rows.relation;
  return {
    guards,
    repeats: true,
    reads: () => from,
    statements: () => statementsFor(rows),
    resolve(parents, call) {
      const keys = keysOf(parents, from);
      const criteria = criteriaOf(model, call, rows, picks ? 'pick' : 'set');
      return loadRows(call, criteria, keys).then((groups) =>
        keys.map((key) => onlyRow(coordinate, rowsOf(groups, key))),
      );
    },
  };
}

export function findResolver(model: Model, { lookup, guards, coordinate }: FindField): FieldResolver {
  const criteria = lookupCriteria(model, lookup.relation);
  return {
    guards,
    reads: () => [],
    statements: () => 1,
    resolve(parents, call) {
      const key = lookupKey(lookup, call.args);
      return loadRows(call, criteria, [key]).then((groups) =>
        parents.map(() => onlyRow(coordinate, rowsOf(groups, key))),
      );
    },
  };
}

export function choiceResolver(
  model: Model,
  { choices, discriminator, guards, coordinate }: ChoiceField,
): FieldResolver {
  const choose = (parent: Row): number => {
    if (!discriminator) return choices.findIndex(({ rows }) => keyOf(parent, rows.relation.from) !== null);
    const text = parent[discriminator.slot];
    return choices.findIndex(({ label }) => label === (text && labelOf(discriminator.type, text)));
  };
  return {
    guards,
    repeats: true,
    reads: () => [...(discriminator ? [discriminator] : []), ...choices.flatMap(({ rows }) => rows.relation.from)],
    statements: () => choices.length,
    async resolve(parents, call) {
      const criteria = fromArguments(call, () => choices.map(({ rows }) => readCriteria(model, rows, {}, 'set')));
      const chosen = (parents as readonly Row[]).map(choose);
      const results = (parents as readonly Row[]).map((parent, index): unknown => {
        const isUnclaimed = chosen[index] === -1 && discriminator && parent[discriminator.slot] !== null;
        return isUnclaimed ? new Error(`${coordinate} has a discriminator value that none of its types claims.`) : null;
      });
      await Promise.all(
        choices.map(async ({ rows: { relation } }, choice) => {
          const indexes = chosen.flatMap((own, index) => (own === choice ? index : []));
          if (indexes.length === 0) return;
          try {
            permit(call.walk, relation.target.guards);
            const keys = keysOf(
              indexes.map((index) => parents[index]),
              relation.from,
            );
            const groups = await loadRows({ ...call, parents: indexes.length }, criteria[choice] as Criteria, keys);
            for (const [at, index] of indexes.entries())
              results[index] = onlyRow(coordinate, rowsOf(groups, keys[at] ?? null));
          } catch (error) {
            for (const index of indexes) results[index] = error;
          }
        }),
      );
      return results;
    },
  };
}

export function callResolver({ call: sqlCall, codec, guards }: CallField): FieldResolver {
  return {
    guards,
    reads: () => sqlCall.from,
    statements: () => Number.POSITIVE_INFINITY,
    async resolve(parents, call) {
      const keys = keysOf(parents, sqlCall.from);
      const groups = await call.walk.loaders.call(sqlCall, call.args).load(keys, [callResult], call);
      return keys.map((key) => {
        const values = rowsOf(groups, key).map((row) => decoded(codec, row[callResult.slot]));
        return sqlCall.function.returnsSet ? values : (values[0] ?? null);
      });
    },
  };
}
