import { type Criteria, type Paging, readCriteria, readsBackwards } from '../../loaders/criteria.js';
import { writeCursor } from '../../loaders/cursor.js';
import { pageSlots } from '../../loaders/loaders.js';
import type { Row } from '../../loaders/row.js';
import type { ListViewField, Model } from '../../schema/model.js';
import { type FieldResolver, fromArguments, permit } from '../field-resolver.js';
import type { PlannedField } from '../plan.js';
import { countOf } from './aggregate.js';
import { subfields } from './generated.js';
import { keysOf, noRows, rowsOf, statementsFor } from './relation.js';

function selects(field: PlannedField, ...names: readonly string[]): boolean {
  return subfields(field).some(({ definition }) => names.includes(definition.name));
}

/** The Relay specification's paging, over rows that are already between the cursors and one more than asked for. */
function pageOf(paging: Paging, slots: readonly number[], loaded: readonly Row[], withEdges: boolean): object {
  const { first, last, ordering } = paging;
  const cursorSlots = slots.slice(0, -2);
  const [before, after] = slots.slice(-2).map((slot) => loaded[0]?.[slot] === 't');
  let nodes = readsBackwards(paging) ? loaded.toReversed() : loaded;
  const hasNextPage = first === undefined ? after : nodes.length > first;
  const hasPreviousPage = last === undefined ? before : nodes.length > last;
  if (first !== undefined) nodes = nodes.slice(0, first);
  if (last !== undefined) nodes = nodes.slice(Math.max(0, nodes.length - last));
  const cursorOf = (row: Row | undefined): string | null =>
    row
      ? writeCursor(
          ordering,
          cursorSlots.map((slot) => row[slot]),
        )
      : null;
  return {
    nodes,
    edges: withEdges ? nodes.map((node) => ({ node, cursor: cursorOf(node) })) : undefined,
    pageInfo: { hasNextPage, hasPreviousPage, startCursor: cursorOf(nodes[0]), endCursor: cursorOf(nodes.at(-1)) },
  };
}

export function connectionResolver(model: Model, { rows, guards }: ListViewField): FieldResolver {
  const { from, target } = rows.relation;
  const count = countOf(target);
  const wantsRows = (field: PlannedField): boolean => selects(field, 'nodes', 'edges', 'pageInfo');
  return {
    guards,
    reads: () => from,
    statements: (field) =>
      statementsFor(rows) * Math.max(1, Number(wantsRows(field)) + Number(selects(field, 'totalCount'))),
    async resolve(parents, call) {
      const { field, walk } = call;
      const [criteria, counted] = fromArguments(call, (args): readonly [Criteria, Criteria | undefined] => {
        const probes = subfields(field, 'pageInfo').some(
          (info) =>
            (selects(info, 'hasPreviousPage') && args.after && args.last == null) ||
            (selects(info, 'hasNextPage') && args.before && args.first == null),
        );
        return [
          readCriteria(model, rows, args, probes ? 'page with probes' : 'page'),
          selects(field, 'totalCount') ? readCriteria(model, rows, args, 'set') : undefined,
        ];
      });
      permit(walk, criteria.guards);
      const nodeFields = [
        ...subfields(field, 'nodes'),
        ...subfields(field, 'edges').flatMap((edges) => subfields(edges, 'node')),
      ];
      const values = [...new Set(nodeFields.flatMap(({ selection }) => selection?.valuesOf(target) ?? []))];
      const keys = keysOf(parents, from);
      const [pages, counts] = await Promise.all([
        wantsRows(field) ? walk.loaders.rows(criteria).load(keys, values, call) : undefined,
        counted && walk.loaders.measures(counted).load(keys, [count], call),
      ]);
      const slots = pageSlots(criteria);
      const withEdges = selects(field, 'edges');
      return keys.map((key) => ({
        ...pageOf(criteria.paging as Paging, slots, pages ? rowsOf(pages, key) : noRows, withEdges),
        totalCount: Number((counts && rowsOf(counts, key)[0]?.[count.slot]) ?? 0),
      }));
    },
  };
}
