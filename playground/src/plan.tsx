import { type ReactElement, useActionState } from 'react';
import type { TracedRun } from './runs.js';
import { planOf, type Statement, type Trace } from './trace.js';

interface PlanProps {
  readonly run: TracedRun;
  readonly statement: Statement;
}

export function Plan({ run, statement }: PlanProps): ReactElement {
  const [explained, explain, isPending] = useActionState<Trace | Error | undefined>(
    () => run.explain?.().catch((error: Error) => error),
    undefined,
  );
  if (!run.explain) return <p>EXPLAIN runs the operation again, so it is not offered for a mutation.</p>;
  if (explained && !(explained instanceof Error)) {
    const plan = planOf(statement, run.trace, explained);
    if (plan === undefined) return <p>The second run gave no plan for this statement.</p>;
    return <pre className="sheaf-plan">{plan}</pre>;
  }
  return (
    <form action={explain}>
      <button type="submit" disabled={isPending}>
        EXPLAIN
      </button>
      {explained ? <p role="alert">{explained.message}</p> : <p>Runs the query again and shows PostgreSQL’s plans.</p>}
    </form>
  );
}
