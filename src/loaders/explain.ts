import type { Statement } from '../db/database.js';

/** The statement that gives another's plan without running it, if it is of a kind that has one. */
export function explainStatement({ sql, parameters }: Statement): Statement | undefined {
  return /^[\s(]*(select|with|values|insert|update|delete|merge)\b/i.test(sql)
    ? { sql: `explain ${sql}`, parameters }
    : undefined;
}
