import type { Trace } from './trace.js';

export interface TracedRun {
  readonly state: 'traced';
  readonly id: number;
  readonly trace: Trace;
  /** Runs the operation again for its plans. Only a query has it. */
  readonly explain: (() => Promise<Trace>) | undefined;
}

export type Run =
  | TracedRun
  | { readonly state: 'running' | 'untraced' }
  | { readonly state: 'subscribed' | 'unsubscribed'; readonly events: number };

/** The latest run of each tab. The fetcher writes it and the panel reads it. */
export class Runs {
  activeTab: string = '';
  readonly #latest = new Map<string, { run: Run }>();
  readonly #listeners = new Set<() => void>();

  of(tab: string): Run | undefined {
    return this.#latest.get(tab)?.run;
  }

  /** Gives the means to report on a new run. A slow run's report cannot replace that of a later one. */
  begin(): (run: Run) => void {
    const slot: { run: Run } = { run: { state: 'running' } };
    this.#latest.set(this.activeTab, slot);
    const report = (run: Run): void => {
      slot.run = run;
      for (const listener of this.#listeners) listener();
    };
    report(slot.run);
    return report;
  }

  readonly subscribe = (listener: () => void): (() => void) => {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  };
}
