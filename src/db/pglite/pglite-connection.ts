import { setImmediate as nextTurn } from 'node:timers/promises';
import { messages, type PGlite, protocol } from '@electric-sql/pglite';
import { type Connection, type Outcome, type Step, type StepResult, step, type Trip } from '../connection.js';
import type { TextRow } from '../database.js';
import { refusal, shutDown } from '../faults.js';

const { serialize } = protocol;

function encode({ statement: { sql, parameters }, describe }: Step): Uint8Array {
  return Buffer.concat([
    serialize.parse({ text: sql }),
    serialize.bind({ values: [...parameters] }),
    ...(describe ? [serialize.describe({ type: 'P' })] : []),
    serialize.execute(),
    serialize.sync(),
  ]);
}

/** PGlite's one backend, spoken to in protocol messages so that values stay text both ways. */
export class PgliteConnection implements Connection {
  closed = false;
  private running: Promise<void> = Promise.resolve();
  private interrupted = false;

  constructor(private readonly pglite: PGlite) {}

  send(trip: Trip, done: (outcome: Outcome) => void): void {
    this.running = this.travel(trip).then(done);
  }

  /** A statement holds the thread until it ends, so only those behind it can be stopped. */
  async reset(ending: 'COMMIT' | 'ROLLBACK', done: () => void): Promise<void> {
    this.interrupted = true;
    await this.running;
    this.interrupted = false;
    if (this.closed || !this.pglite.isInTransaction()) done();
    else this.send({ steps: [step(ending)] }, done);
  }

  async close(): Promise<void> {
    this.closed = true;
    await this.running;
    await this.pglite.close();
  }

  private async travel({ steps, script, rowLimit }: Trip): Promise<Outcome> {
    let counted = 0;
    const results: StepResult[] = [];
    try {
      for (const next of steps) {
        // PGlite never waits for I/O, so without this a run of statements would starve timers and sockets.
        await nextTurn();
        if (this.closed || this.interrupted) throw shutDown();
        results.push(await this.execute(script ? serialize.query(next.statement.sql) : encode(next)));
        counted += next.describe ? 0 : (results.at(-1)?.rows.length ?? 0);
        if (rowLimit && counted > rowLimit.rows) rowLimit.exceeded();
      }
      return { results };
    } catch (error) {
      return { results, error: error as Error };
    }
  }

  private async execute(request: Uint8Array): Promise<StepResult> {
    let columns: StepResult['columns'] = [];
    let rows: TextRow[] = [];
    let result: StepResult = { columns, rows, tag: '' };
    for (const message of await this.pglite.execProtocolStream(request, { throwOnError: false })) {
      if (message instanceof messages.DataRowMessage) {
        rows.push(message.fields);
      } else if (message instanceof messages.RowDescriptionMessage) {
        columns = message.fields.map(({ name, dataTypeID }) => ({ name, typeId: dataTypeID }));
      } else if (message instanceof messages.CommandCompleteMessage) {
        result = { columns, rows, tag: message.text };
        columns = [];
        rows = [];
      } else if (message instanceof messages.DatabaseError) {
        throw refusal({ ...message, message: message.message, code: message.code ?? 'XX000' });
      }
    }
    return result;
  }
}
