import type { Table } from '../../db/catalog.js';
import { SheafError } from '../../db/errors.js';
import { joinKey, keyOf, type Row, type RowKey } from '../../loaders/row.js';
import { Conditions } from '../../loaders/sql/conditions.js';
import { advanceVersions, lockRoots } from '../../loaders/sql/write.js';
import type { BoundType, ColumnValue, DeclaredRule, Value } from '../../schema/model.js';
import type { Watch } from '../../schema/watches.js';
import type { Change } from '../config.js';
import { checkRules, type RuleCheck } from './rules.js';
import type { Statements } from './statements.js';

/** How rows of a table are about to change, or just have. */
export type Touch = 'create' | 'delete' | ReadonlySet<Value>;

interface Held {
  /** Created by this write, so it has no state before it and no version to advance. */
  readonly isNew: boolean;
  readonly rules: Set<DeclaredRule>;
  isChanged: boolean;
}

function concerns({ columns, cascade }: Watch, touch: Touch): boolean {
  if (cascade) return touch === 'delete';
  return typeof touch === 'string' || !columns || [...touch].some((value) => columns.has(value));
}

function isDirect({ steps, root }: Watch): boolean {
  const from = steps.length === 1 ? steps[0]?.from : undefined;
  return (
    steps.length === 0 || (from?.length === root.key.length && from.every((value, index) => value === root.key[index]))
  );
}

/** The roots that one write concerns: it locks them, and remembers which rules and versions are due. */
export class Roots {
  readonly #held = new Map<BoundType, Map<RowKey, Held>>();
  readonly #seen = new Map<Watch, Set<RowKey>>();

  constructor(
    private readonly statements: Statements,
    private readonly change: Change,
  ) {}

  watchesOn(table: Table): readonly Watch[] {
    return this.statements.operation.runtime.parts.watches.get(table) ?? [];
  }

  /** Whether writing to this table means locking rows of another first. */
  hasParents(table: Table, touch: Touch): boolean {
    return this.watchesOn(table).some((watch) => watch.steps.length > 0 && concerns(watch, touch));
  }

  #heldOf(root: BoundType): Map<RowKey, Held> {
    const held = this.#held.get(root) ?? new Map<RowKey, Held>();
    this.#held.set(root, held);
    return held;
  }

  /** Notes rows that the write has locked or created itself. */
  hold(type: BoundType, rows: readonly Row[], isNew: boolean): void {
    for (const { root } of this.watchesOn(type.table).filter(({ steps }) => steps.length === 0)) {
      const held = this.#heldOf(root);
      // Another type's rows may be only some of the table's, and then a statement must say which.
      for (const key of root === type || !root.variant ? rows.map((row) => keyOf(row, root.key)) : []) {
        if (key !== null && !held.has(key)) held.set(key, { isNew, rules: new Set(), isChanged: false });
      }
    }
  }

  /**
   * Locks the roots that these rows belong to, and checks their `before` rules. `parents` leaves out the rows
   * themselves, so that a root is always locked ahead of its children.
   */
  async touch(table: Table, rows: readonly Row[], touch: Touch, only?: 'parents'): Promise<void> {
    const due: RuleCheck[] = [];
    for (const watch of this.watchesOn(table)) {
      if (!concerns(watch, touch) || (only && watch.steps.length === 0)) continue;
      const held = this.#heldOf(watch.root);
      const isNew = touch === 'create' && watch.steps.length === 0;
      for (const key of await this.#lock(watch, rows)) {
        const root = held.get(key) ?? { isNew, rules: new Set(), isChanged: false };
        held.set(key, root);
        root.isChanged ||= watch.owned;
        for (const rule of watch.rules.filter((candidate) => !root.rules.has(candidate))) {
          root.rules.add(rule);
          if (rule.before && !root.isNew) due.push({ root: watch.root, rule, key, change: this.change });
        }
      }
    }
    await checkRules(this.statements.operation, due);
  }

  async #lock(watch: Watch, rows: readonly Row[]): Promise<readonly RowKey[]> {
    const seen = this.#seen.get(watch) ?? new Set<RowKey>();
    this.#seen.set(watch, seen);
    const keys = [...new Set(rows.map((row) => keyOf(row, watch.by)))].filter(
      (key): key is RowKey => key !== null && !seen.has(key),
    );
    for (const key of keys) seen.add(key);
    const held = isDirect(watch) ? this.#heldOf(watch.root) : undefined;
    const unknown = keys.filter((key) => !held?.has(key));
    if (unknown.length === 0) return keys;
    const conditions = new Conditions(this.statements.operation.unscoped.access);
    const locked = await this.statements.run(lockRoots(conditions, watch, unknown), watch.root, unknown.length);
    // A root that a policy hides could not be checked, and its rules must not be dodged that way.
    if (
      held &&
      watch.steps.length > 0 &&
      watch.root.table.rowSecurity &&
      !watch.root.variant &&
      locked.length < unknown.length
    ) {
      throw new SheafError(
        'FORBIDDEN',
        `The write concerns a ${watch.root.name} that does not exist, or that the caller may not change.`,
      );
    }
    return [...keys.filter((key) => held?.has(key)), ...locked.flatMap((row) => joinKey(row) ?? [])];
  }

  /** Advances the versions of the changed roots, and gives the rules to check on the outcome. */
  async finish(): Promise<readonly RuleCheck[]> {
    const { writable } = this.statements.operation.runtime.model;
    const advanced = new Map<ColumnValue, Set<RowKey>>();
    const checks: RuleCheck[] = [];
    for (const [root, held] of this.#held) {
      for (const [key, { rules }] of held) {
        for (const rule of rules) if (!rule.before) checks.push({ root, rule, key, change: this.change });
      }
      const version = writable.get(root)?.version?.value;
      if (!version) continue;
      // Two types over one table may share a version, which still advances once.
      const done = advanced.get(version) ?? new Set<RowKey>();
      const keys = [...held]
        .filter(([key, { isChanged, isNew }]) => isChanged && !isNew && !done.has(key))
        .map(([key]) => key);
      advanced.set(version, new Set([...done, ...keys]));
      if (keys.length > 0) await this.statements.run(advanceVersions(root, version, keys), root, keys.length);
    }
    return checks;
  }
}
