import { SheafError } from '../../db/errors.js';
import { isScoped } from '../../loaders/access.js';
import { keyOf, type Row, type RowKey } from '../../loaders/row.js';
import type { BoundType, ColumnValue, Relation, Value } from '../../schema/model.js';
import type { Statements } from './statements.js';

interface Claim {
  readonly type: BoundType;
  readonly by: readonly ColumnValue[];
  readonly keys: Set<RowKey>;
  readonly message: string;
}

/** Makes sure that a write leaves its rows, and those that they now point at, within the caller's scopes. */
export class Reach {
  readonly #claims = new Map<unknown, Claim>();

  constructor(private readonly statements: Statements) {}

  /** The type's to-one relations whose targets are scoped. */
  references(type: BoundType): readonly Relation[] {
    return [...type.fields.values()].flatMap((field) => {
      const relation = field.kind === 'one' && !field.picks ? field.rows.relation : undefined;
      const pointsAway =
        relation &&
        !relation.call &&
        (relation.foreignKey || !relation.from.every((value) => type.key.includes(value)));
      return pointsAway && isScoped(this.statements.access, relation.target) ? relation : [];
    });
  }

  #claim(id: unknown, claim: Omit<Claim, 'keys'>, keys: readonly (RowKey | null)[]): void {
    const known = this.#claims.get(id) ?? { ...claim, keys: new Set<RowKey>() };
    this.#claims.set(id, known);
    for (const key of keys) if (key !== null) known.keys.add(key);
  }

  /** `sets` says whether the write gave a column of the row at an index. */
  note(type: BoundType, rows: readonly Row[], sets: (index: number, value: Value) => boolean): void {
    if (isScoped(this.statements.access, type)) {
      const message = `The ${type.name} would be outside what the caller may reach.`;
      if (type.key.length === 0)
        throw new SheafError('FORBIDDEN', `${type.name} has a scope and no key, so its writes cannot be checked.`);
      this.#claim(
        type,
        { type, by: type.key, message },
        rows.map((row) => keyOf(row, type.key)),
      );
    }
    for (const relation of this.references(type)) {
      const { target, from, to } = relation;
      const keys = rows
        .filter((_, index) => from.some((value) => sets(index, value as Value)))
        .map((row) => keyOf(row, from));
      this.#claim(
        relation,
        {
          type: target,
          by: to,
          message: `The ${type.name} would refer to a ${target.name} that the caller may not reach.`,
        },
        keys,
      );
    }
  }

  /** Runs last, since a row's scope may depend on its parent or its children. */
  async check(): Promise<void> {
    for (const { type, by, keys, message } of this.#claims.values()) {
      if (keys.size > 0 && (await this.statements.find(type, by, [...keys], [])).includes(undefined))
        throw new SheafError('FORBIDDEN', message);
    }
  }
}
