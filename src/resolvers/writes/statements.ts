import type { Statement, TextRow } from '../../db/database.js';
import { StatementError } from '../../db/errors.js';
import type { Access } from '../../loaders/access.js';
import { rowBuilder } from '../../loaders/loaders.js';
import type { Row, RowKey } from '../../loaders/row.js';
import { Conditions } from '../../loaders/sql/conditions.js';
import { findRows, type Lock } from '../../loaders/sql/write.js';
import type { BoundType, ColumnValue, Value } from '../../schema/model.js';
import type { Operation } from '../operation.js';
import { badValue } from '../statement-errors.js';

/** The rows of a result whose last column is a position in the batch, each at its position. */
export function byPosition(
  type: BoundType | undefined,
  values: readonly Value[],
  results: readonly TextRow[],
  count: number,
): (Row | undefined)[] {
  const toRow = rowBuilder(
    type,
    values.map(({ slot }) => slot),
  );
  const rows = new Array<Row | undefined>(count).fill(undefined);
  for (const result of results) rows[Number(result.at(-1)) - 1] = toRow(result);
  return rows;
}

/** Runs the statements of one write. */
export class Statements {
  constructor(
    readonly operation: Operation,
    readonly access: Access,
    private readonly path: string,
  ) {}

  /** A write changes rows, and waiting for a lock lets others' changes in, so nothing cached outlives either. */
  async run(statement: Statement, type: BoundType, keys: number): Promise<readonly TextRow[]> {
    try {
      return await this.operation.run(statement, { path: this.path, parents: keys }, keys);
    } catch (error) {
      // What a trigger raises has a context of its own, and may quote other rows.
      const isOwnValue =
        error instanceof StatementError &&
        /^(22|54000)/.test(error.code) &&
        !/function/i.test(error.report.where ?? '');
      throw isOwnValue ? badValue(error, `A value for ${type.name}`) : error;
    } finally {
      this.operation.dropCaches();
    }
  }

  /** For each key, its row if the caller may reach it. */
  async find(
    type: BoundType,
    by: readonly ColumnValue[],
    keys: readonly RowKey[],
    values: readonly Value[],
    lock?: Lock,
  ): Promise<(Row | undefined)[]> {
    const results = await this.run(
      findRows(new Conditions(this.access), type, by, keys, values, lock),
      type,
      keys.length,
    );
    return byPosition(type, values, results, keys.length);
  }
}
