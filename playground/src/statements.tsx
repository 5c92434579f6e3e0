import { type ReactElement, useState } from 'react';
import { Plan } from './plan.js';
import type { TracedRun } from './runs.js';
import { Sql } from './sql.js';
import { count, milliseconds, type Statement } from './trace.js';

interface RowProps {
  readonly statement: Statement;
  readonly spanMs: number;
  readonly isSelected: boolean;
  onSelect(): void;
}

function Row({ statement, spanMs, isSelected, onSelect }: RowProps): ReactElement {
  const { path, keys, rows, startMs, durationMs } = statement;
  const leaf = path.lastIndexOf('.') + 1;
  const share = (ms: number): string => `${(100 * ms) / spanMs}%`;
  return (
    <tr aria-current={isSelected} onClick={onSelect}>
      <th scope="row">
        <button type="button" className="sheaf-path" title={path} aria-label={path}>
          <span>{path.slice(0, leaf)}</span>
          {path.slice(leaf)}
        </button>
      </th>
      <td>{keys === 0 ? '–' : count(keys)}</td>
      <td>{count(rows)}</td>
      <td>{milliseconds(durationMs)}</td>
      <td className="sheaf-waterfall" title={`Sent at ${milliseconds(startMs)}`}>
        <div style={{ marginLeft: share(startMs), width: share(durationMs) }} />
      </td>
    </tr>
  );
}

export function Statements({ run }: { readonly run: TracedRun }): ReactElement {
  const { statements, durationMs } = run.trace;
  const [selected, select] = useState(statements[0]);
  const spanMs = Math.max(durationMs, ...statements.map((each) => each.startMs + each.durationMs));
  return (
    <div className="sheaf-statements">
      <div className="sheaf-list">
        <table>
          <thead>
            <tr>
              <th scope="col">Field</th>
              <th scope="col">Keys</th>
              <th scope="col">Rows</th>
              <th scope="col">Time</th>
              <th scope="col">Waterfall</th>
            </tr>
          </thead>
          <tbody>
            {statements.map((statement) => (
              <Row
                key={`${statement.path} ${statement.startMs}`}
                statement={statement}
                spanMs={spanMs}
                isSelected={statement === selected}
                onSelect={() => select(statement)}
              />
            ))}
          </tbody>
        </table>
      </div>
      {selected && (
        <div className="sheaf-detail">
          <h2>SQL</h2>
          <Sql text={selected.sql} />
          <h2>Plan</h2>
          <Plan run={run} statement={selected} />
        </div>
      )}
    </div>
  );
}
