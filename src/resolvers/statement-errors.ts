import { type PostgresReport, SheafError, type StatementError } from '../db/errors.js';
import type { Caller } from '../loaders/access.js';
import { sameColumns } from '../schema/infer.js';
import type { Model } from '../schema/model.js';
import { columnFields, columnNames, columnOf } from '../schema/values.js';

/** The public fields that stand for the columns of a failed constraint. */
function fieldsOf(model: Model, report: PostgresReport): readonly string[] {
  for (const [type, { inputs }] of model.writable) {
    const { table } = type;
    if (table.name !== report.table || table.schema !== report.schema || type.hidden) continue;
    const columns =
      report.column === undefined ? (table.constraints.get(report.constraint ?? '') ?? []) : [report.column];
    const shown = [...inputs, ...columnFields(type).filter(({ hidden }) => !hidden)];
    const fields = columns.flatMap((name) => shown.find(({ value }) => columnOf(value).name === name) ?? []);
    const relation = [...type.fields.values()].find(
      (field) =>
        field.kind === 'one' &&
        !field.hidden &&
        field.rows.relation.foreignKey &&
        sameColumns(columnNames(field.rows.relation.from), columns),
    );
    const named = fields.length === 0 && relation ? [relation] : fields;
    if (named.length > 0) return named.map(({ coordinate }) => coordinate);
  }
  return [];
}

const breaches: ReadonlyMap<string, readonly [kind: string, predicate: string]> = new Map([
  ['23502', ['NOT_NULL', 'cannot be null']],
  ['23503', ['FOREIGN_KEY', 'would refer to a row that does not exist']],
  ['23001', ['FOREIGN_KEY', 'would refer to a row that does not exist']],
  ['23505', ['UNIQUE', 'must be unique, and another row has the same value']],
  ['23514', ['CHECK', 'fails a check']],
  ['23P01', ['EXCLUSION', 'conflicts with another row']],
]);

// PostgreSQL's own message and detail quote row data, so neither is used.
function constraintViolation(model: Model, report: PostgresReport): SheafError {
  const [kind, predicate] = breaches.get(report.code) ?? ['CONSTRAINT', 'breaks a constraint'];
  const fields = fieldsOf(model, report);
  const constraint = report.constraint === undefined ? '' : ` (constraint "${report.constraint}")`;
  return new SheafError('CONSTRAINT_VIOLATION', `${fields.join(' with ') || 'A value'} ${predicate}${constraint}.`, {
    kind,
    fields,
  });
}

export function badValue(error: StatementError, subject: string = 'A value'): SheafError {
  return new SheafError('BAD_USER_INPUT', `${subject} is not one that PostgreSQL accepts: ${error.message}.`);
}

/** What a client is told of a refused statement, when the cause is theirs to mend. */
export function clientError(model: Model, caller: Caller | null, error: StatementError): SheafError | undefined {
  const { code, report } = error;
  if (code.startsWith('23')) return constraintViolation(model, report);
  if (code === '40001' || code === '40P01') {
    return new SheafError(
      'CONFLICT',
      'The operation collided with another one and stored nothing. It is safe to retry.',
      { retryable: true },
    );
  }
  if (code === '42501') {
    return caller
      ? new SheafError('FORBIDDEN', 'The database does not allow this to the caller.')
      : new SheafError('UNAUTHENTICATED', 'The database does not allow this without signing in.');
  }
  // While PostgreSQL reads a parameter, the outermost context line names it: "unnamed portal parameter $1 = '…'".
  const isParameter = /portal.* \$\d+/i.test(report.where ?? '');
  return isParameter || code === '22001' || code === '22003' ? badValue(error) : undefined;
}
