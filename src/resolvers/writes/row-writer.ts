import type { Text } from '../../db/database.js';
import { SheafError } from '../../db/errors.js';
import { badInput } from '../../loaders/filter.js';
import { rowBuilder } from '../../loaders/loaders.js';
import { keyOf, type Row, type RowKey } from '../../loaders/row.js';
import { type Assignments, deleteRows, insertRows, type Lock, updateRows } from '../../loaders/sql/write.js';
import type { BoundType, ColumnValue, Value, Writable } from '../../schema/model.js';
import { columnOf } from '../../schema/values.js';
import type { RowChange } from './changes.js';
import { writeChildren } from './children.js';
import type { Reach } from './reach.js';
import type { Roots, Touch } from './roots.js';
import { byPosition, type Statements } from './statements.js';

/** Existing rows that a write names, each by the values of `by`. */
export interface Targets {
  readonly type: BoundType;
  readonly by: readonly ColumnValue[];
  readonly rows: readonly { readonly key: RowKey | null; readonly version: string | undefined }[];
  /** What to say when one does not exist, or is out of the caller's reach. */
  readonly missing: string;
}

export function withAssignments(row: Row, assignments: Assignments): Row {
  const changed: (Text | undefined)[] = [...row];
  for (const [{ slot }, text] of assignments) changed[slot] = text;
  return changed;
}

/** A view's defaults are its table's, unknown here, so only neighbours that set the same columns go in together. */
function insertRuns(type: BoundType, rows: readonly Assignments[]): readonly (readonly Assignments[])[] {
  if (type.table.kind !== 'view') return [rows];
  const runs: Assignments[][] = [];
  for (const row of rows) {
    const run = runs.at(-1);
    if (run?.[0]?.size === row.size && [...row.keys()].every((value) => run[0]?.has(value))) run.push(row);
    else runs.push([row]);
  }
  return runs;
}

/** Inserts, updates and deletes a level of rows at a time, then goes on to their children. */
export class RowWriter {
  constructor(
    readonly statements: Statements,
    readonly roots: Roots,
    readonly reach: Reach,
  ) {}

  #writable(type: BoundType): Writable {
    return this.statements.operation.runtime.model.writable.get(type) as Writable;
  }

  /** What the write itself must know of each row, and `wanted` too. */
  #tracked(type: BoundType, wanted: readonly Value[] = []): readonly Value[] {
    const { version, nested } = this.#writable(type);
    return [
      ...new Set([
        ...type.key,
        ...(version ? [version.value] : []),
        ...[...nested.values()].flatMap(({ rows }) => rows.relation.from),
        ...this.roots.watchesOn(type.table).flatMap(({ by }) => by),
        ...this.reach.references(type).flatMap(({ from }) => from),
        ...wanted,
      ]),
    ];
  }

  async create(type: BoundType, changes: readonly RowChange[], wanted?: readonly Value[]): Promise<readonly Row[]> {
    if (changes.length === 0) return [];
    const version = this.#writable(type).version?.value;
    const assigned = changes.map(({ assignments }) => assignments);
    for (const assignments of assigned) {
      if (type.variant) assignments.set(type.variant.column, type.variant.label);
      if (version && !columnOf(version).hasDefault) assignments.set(version, '1');
    }
    if (this.roots.hasParents(type.table, 'create')) {
      await this.roots.touch(
        type.table,
        assigned.map((assignments) => withAssignments([], assignments)),
        'create',
        'parents',
      );
    }
    const values = this.#tracked(type, wanted);
    const toRow = rowBuilder(
      type,
      values.map(({ slot }) => slot),
    );
    let rows: readonly Row[] = [];
    for (const run of insertRuns(type, assigned)) {
      rows = rows.concat((await this.statements.run(insertRows(type.table, run, values), type, run.length)).map(toRow));
    }
    if (rows.length !== changes.length)
      throw new Error(`A trigger on "${type.table.name}" kept some rows from being inserted.`);
    this.roots.hold(type, rows, true);
    await this.roots.touch(type.table, rows, 'create');
    this.reach.note(type, rows, (index, value) => assigned[index]?.has(value as ColumnValue) === true);
    await writeChildren(this, rows, changes);
    return rows;
  }

  /** Locks the rows' roots and then the rows, and checks that they exist at the versions given. */
  async #lock(targets: Targets, touch: Touch, lock: Lock, changes: readonly RowChange[] = []): Promise<readonly Row[]> {
    const { type, by } = targets;
    const values = this.#tracked(type);
    const found = (rows: readonly (Row | undefined)[]): readonly Row[] => {
      if (rows.includes(undefined)) throw new SheafError('NOT_FOUND', targets.missing);
      return rows as readonly Row[];
    };
    // A row may move from one root to another, and both are concerned.
    const beforeAndAfter = (rows: readonly Row[]): readonly Row[] => [
      ...rows,
      ...changes.map(({ assignments }, index) => withAssignments(rows[index] as Row, assignments)),
    ];
    const keys = targets.rows.flatMap(({ key }) => key ?? []);
    if (keys.length < targets.rows.length) throw new SheafError('NOT_FOUND', targets.missing);
    if (this.roots.hasParents(type.table, touch)) {
      const unlocked = found(await this.statements.find(type, by, keys, values));
      await this.roots.touch(type.table, beforeAndAfter(unlocked), touch, 'parents');
    }
    const rows = found(await this.statements.find(type, by, keys, values, lock));
    if (new Set(rows.map((row) => keyOf(row, type.key))).size < rows.length)
      throw badInput(`The same ${type.name} is named twice.`);
    const slot = this.#writable(type).version?.value.slot;
    if (
      slot !== undefined &&
      targets.rows.some(({ version }, index) => version !== undefined && version !== rows[index]?.[slot])
    ) {
      throw new SheafError('CONFLICT', `The ${type.name} has changed since that version. Read it again first.`, {
        retryable: false,
      });
    }
    this.roots.hold(type, rows, false);
    await this.roots.touch(type.table, rows, touch);
    await this.roots.touch(type.table, beforeAndAfter(rows), touch, 'parents');
    return rows;
  }

  #stored(targets: Targets, rows: readonly (Row | undefined)[]): readonly Row[] {
    if (rows.includes(undefined))
      throw new SheafError('FORBIDDEN', `The database did not allow this change to the ${targets.type.name}.`);
    return rows as readonly Row[];
  }

  async update(targets: Targets, changes: readonly RowChange[]): Promise<readonly Row[]> {
    if (changes.length === 0) return [];
    const { type } = targets;
    const touch = new Set(changes.flatMap(({ assignments }) => [...assignments.keys()]));
    let rows = await this.#lock(targets, touch, 'no key update', changes);
    if (touch.size > 0) {
      const values = this.#tracked(type);
      const keys = rows.map((row) => keyOf(row, type.key) as RowKey);
      const statement = updateRows(
        type,
        keys,
        changes.map(({ assignments }) => assignments),
        values,
      );
      rows = this.#stored(
        targets,
        byPosition(type, values, await this.statements.run(statement, type, keys.length), keys.length),
      );
      this.roots.hold(type, rows, false);
      await this.roots.touch(type.table, rows, touch);
    }
    this.reach.note(type, rows, (index, value) => changes[index]?.assignments.has(value as ColumnValue) === true);
    await writeChildren(this, rows, changes);
    return rows;
  }

  async delete(targets: Targets, wanted?: readonly Value[]): Promise<readonly Row[]> {
    if (targets.rows.length === 0) return [];
    const { type } = targets;
    const keys = (await this.#lock(targets, 'delete', 'update')).map((row) => keyOf(row, type.key) as RowKey);
    const values = this.#tracked(type, wanted);
    const results = await this.statements.run(deleteRows(type.table, type.key, keys, values), type, keys.length);
    return this.#stored(targets, byPosition(type, values, results, keys.length));
  }
}
