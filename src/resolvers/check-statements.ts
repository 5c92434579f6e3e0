import type { Database, Statement } from '../db/database.js';
import { SheafError, StatementError } from '../db/errors.js';
import { readCriteria } from '../loaders/criteria.js';
import { probeRelation, probeValue } from '../loaders/probe.js';
import type { Field, Model, RowSet } from '../schema/model.js';
import { ownerName } from '../schema/needs.js';
import type { Problems } from '../schema/problems.js';

function rowSetsOf(field: Field): readonly RowSet[] {
  return 'rows' in field ? [field.rows] : field.kind === 'choice' ? field.choices.map(({ rows }) => rows) : [];
}

function allFields(model: Model): readonly Field[] {
  return [...model.fields.values()]
    .flatMap((fields) => [...fields.values()])
    .filter(({ kind }) => kind !== 'connection' && kind !== 'aggregates');
}

/** Reads the filters and orders that directives fix, as a request would. */
export function checkLiterals(model: Model, problems: Problems): void {
  for (const field of allFields(model)) {
    for (const rows of rowSetsOf(field).filter(({ where, orderBy }) => where.length > 0 || orderBy !== undefined)) {
      try {
        readCriteria(model, rows, {}, 'list');
      } catch (error) {
        if (!(error instanceof SheafError || error instanceof RangeError)) throw error;
        const fault = error instanceof SheafError ? error.message : 'its filter leads back to itself.';
        problems.error(field.definition.astNode, `${field.coordinate}: ${fault}`);
      }
    }
  }
}

function probesOf(model: Model, field: Field): readonly Statement[] {
  const owner = model.types.get(ownerName(field));
  if (field.kind === 'value')
    return owner && !owner.virtual && field.value.source.kind === 'sql' ? [probeValue(owner, field.value)] : [];
  return rowSetsOf(field)
    .map(({ relation }) => relation)
    .filter(({ from, to, junction, call }) => {
      const [left, right] = junction
        ? [
            [...from, ...junction.to],
            [...junction.from, ...to],
          ]
        : [from, to];
      return !call && left.some(({ type }, index) => type.name !== right[index]?.type.name || !type.comparable);
    })
    .map(probeRelation);
}

/** Has PostgreSQL check what only it can: SQL expressions, and joins between columns of different types. */
export async function checkStatements(model: Model, database: Database, problems: Problems): Promise<void> {
  for (const field of allFields(model)) {
    for (const statement of probesOf(model, field)) {
      const session = database.session({ mode: 'snapshot', primary: true });
      try {
        await session.run({ ...statement, prepare: false });
        await session.commit();
      } catch (error) {
        session.abort(error as Error);
        if (!(error instanceof StatementError)) throw error;
        // Privileges are checked after the statement is found sound, and requests may run under another role.
        if (error.code !== '42501')
          problems.error(field.definition.astNode, `${field.coordinate} is refused by PostgreSQL: ${error.message}.`);
      }
    }
  }
}
