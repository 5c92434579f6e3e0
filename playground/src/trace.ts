/** One entry of `extensions.sheaf.statements`. */
export interface Statement {
  readonly path: string;
  readonly sql: string;
  readonly keys: number;
  /** The statements that loading for one parent at a time would have run. */
  readonly parents: number;
  readonly rows: number;
  readonly startMs: number;
  readonly durationMs: number;
  readonly plan?: string;
}

export interface Trace {
  readonly statements: readonly Statement[];
  readonly durationMs: number;
}

export const count = (value: number): string => value.toLocaleString('en');

export const counted = (value: number, noun: string): string => `${count(value)} ${noun}${value === 1 ? '' : 's'}`;

export const milliseconds = (value: number): string =>
  `${value < 100 ? value.toFixed(1) : count(Math.round(value))} ms`;

export function total({ statements }: Trace, of: 'parents' | 'rows'): number {
  return statements.reduce((sum, statement) => sum + statement[of], 0);
}

/** A second run may order its statements differently, or run others if the data changed, so position cannot match. */
export function planOf(statement: Statement, trace: Trace, explained: Trace): string | undefined {
  const isAlike = ({ path, sql }: Statement): boolean => path === statement.path && sql === statement.sql;
  return explained.statements.filter(isAlike)[trace.statements.filter(isAlike).indexOf(statement)]?.plan;
}
