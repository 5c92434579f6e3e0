import { SheafError } from '../../db/errors.js';
import { badInput } from '../../loaders/filter.js';
import { joinKey, keyOf, type Row, type RowKey } from '../../loaders/row.js';
import { Conditions } from '../../loaders/sql/conditions.js';
import { deleteRows, insertLinks } from '../../loaders/sql/write.js';
import type { Junction, NestedField } from '../../schema/model.js';
import { nestedKey } from '../../schema/write-names.js';
import type { ChildKey, NestedChange, RowChange } from './changes.js';
import { type RowWriter, type Targets, withAssignments } from './row-writer.js';
import { byPosition } from './statements.js';

interface Family {
  /** The parent's values of the relation's `from`. */
  readonly parent: readonly string[];
  readonly change: NestedChange;
}

async function writeOwnChildren(writer: RowWriter, field: NestedField, families: readonly Family[]): Promise<void> {
  const { target, to } = field.rows.relation;
  // Matching on the parent's key as well is what keeps one parent from changing another's child.
  const targets = (named: (change: NestedChange) => readonly ChildKey[]): Targets => ({
    type: target,
    by: [...to, ...(nestedKey(field)?.map(({ value }) => value) ?? [])],
    rows: families.flatMap(({ parent, change }) =>
      named(change).map(({ parts, version }) => ({ key: joinKey([...parent, ...parts]), version })),
    ),
    missing: `${field.coordinate} has no such ${target.name}.`,
  });
  // In this order, a unique value that one child gives up is free for another.
  await writer.delete(targets((change) => change.delete));
  await writer.update(
    targets((change) => change.update),
    families.flatMap(({ change }) => change.update.map((update) => update.change)),
  );
  for (const { parent, change } of families) {
    for (const { assignments } of change.create)
      for (const [index, value] of to.entries()) assignments.set(value, parent[index] as string);
  }
  await writer.create(
    target,
    families.flatMap(({ change }) => change.create),
  );
}

async function writeLinks(
  writer: RowWriter,
  field: NestedField,
  junction: Junction,
  families: readonly Family[],
  action: 'add' | 'remove',
): Promise<void> {
  const { statements, roots, reach } = writer;
  const { target, to } = field.rows.relation;
  const named = families.flatMap(({ parent, change }) =>
    change[action].map(({ parts }) => ({ parent, key: joinKey(parts) })),
  );
  if (named.length === 0) return;
  const missing = new SheafError(
    'NOT_FOUND',
    action === 'add' ? `There is no such ${target.name} to add.` : `${field.coordinate} has no such ${target.name}.`,
  );
  const targets = await statements.find(
    target,
    target.key,
    named.flatMap(({ key }) => key ?? []),
    to,
  );
  const columns = [...junction.from, ...junction.to];
  const links = named.map(({ parent }, index) => {
    const row = targets.length === named.length ? targets[index] : undefined;
    if (!row || keyOf(row, to) === null) throw missing;
    const texts = [...parent, ...to.map(({ slot }) => row[slot] as string)];
    return withAssignments([], new Map(columns.map((value, at) => [value, texts[at] as string])));
  });
  const keys = [...new Set(links.map((link) => keyOf(link, columns) as RowKey))];
  const touch = action === 'add' ? 'create' : 'delete';
  await roots.touch(junction.table, links, touch);
  const values = [
    ...new Set([
      ...columns,
      ...junction.types.flatMap(({ key }) => key),
      ...roots.watchesOn(junction.table).flatMap(({ by }) => by),
    ]),
  ];
  const conditions = new Conditions(statements.access);
  const visible = (alias: string): ReturnType<Conditions['visible']> =>
    junction.types.flatMap((type) => conditions.visible(type, alias));
  const statement =
    action === 'add' ? insertLinks(junction, keys, values) : deleteRows(junction.table, columns, keys, values, visible);
  const results = await statements.run(statement, target, keys.length);
  if (action === 'remove' && byPosition(undefined, [], results, keys.length).includes(undefined)) throw missing;
  const stored = results.map((result) =>
    withAssignments([], new Map(values.map((value, at) => [value, result[at] ?? null]))),
  );
  await roots.touch(junction.table, stored, touch);
  if (action === 'add') for (const type of junction.types) reach.note(type, stored, () => false);
}

/** Writes the children of a whole level of parents, one batch for each relation and kind of change. */
export async function writeChildren(
  writer: RowWriter,
  parents: readonly Row[],
  changes: readonly RowChange[],
): Promise<void> {
  const byField = new Map<NestedField, Family[]>();
  changes.forEach(({ nested }, index) => {
    for (const [field, change] of nested) {
      const parent = field.rows.relation.from.map(({ slot }) => parents[index]?.[slot] ?? null);
      if (!parent.every((part) => part !== null))
        throw badInput(`${field.coordinate} cannot be written while its key is null.`);
      if (!byField.get(field)?.push({ parent, change })) byField.set(field, [{ parent, change }]);
    }
  });
  for (const [field, families] of [...byField].sort(([a], [b]) => (a.name < b.name ? -1 : 1))) {
    const { junction } = field.rows.relation;
    if (!junction) await writeOwnChildren(writer, field, families);
    else for (const action of ['remove', 'add'] as const) await writeLinks(writer, field, junction, families, action);
  }
}
