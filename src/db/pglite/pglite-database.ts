import { resolve } from 'node:path';
import { PGlite } from '@electric-sql/pglite';
import { Channels } from '../channels.js';
import type { Database, Session, SessionOptions } from '../database.js';
import { SetupError } from '../errors.js';
import { messageOf } from '../faults.js';
import { Pool } from '../pool.js';
import { answers } from '../readiness.js';
import { PooledSession } from '../session.js';
import { holdFolder } from './folder.js';
import { PgliteConnection } from './pglite-connection.js';

export interface PgliteSettings {
  readonly waitMs: number;
  warn(message: string): void;
  progress(message: string): void;
}

/** PGlite's runtime records the status of its own `main` as that of our process. */
async function keepingExitCode<T>(work: () => Promise<T>): Promise<T> {
  const { exitCode } = process;
  try {
    return await work();
  } finally {
    process.exitCode = exitCode;
  }
}

/** `location` is a folder or `:memory:`. */
export async function openPglite(location: string, { waitMs, warn, progress }: PgliteSettings): Promise<Database> {
  if (location === '') throw new SetupError('"pglite:" needs a folder, as in pglite:./data, or pglite::memory:.');
  const path = location === ':memory:' ? undefined : resolve(location);
  const folder = path === undefined ? undefined : holdFolder(path);
  if (folder?.isNew) progress(`Creating a PGlite database in ${path}`);
  let pglite: PGlite;
  try {
    pglite = await keepingExitCode(() => PGlite.create(path));
  } catch (cause) {
    folder?.release();
    const hint = 'It may be damaged, or made by another version of PGlite.';
    throw new SetupError(`Cannot open the PGlite database in "${path ?? location}" (${messageOf(cause)}). ${hint}`, {
      cause,
    });
  }
  folder?.markFinished();

  const connection = new PgliteConnection(pglite);
  const pool = new Pool(async () => connection, 1, waitMs);
  await pool.start();
  const session = (options: SessionOptions): Session => new PooledSession(pool, options);
  // LISTEN takes its turn like any session, or it would join, and roll back with, another's transaction.
  const channels = new Channels((sql) => {
    const own = session({ mode: 'autocommit' });
    return Promise.all([own.run({ sql, parameters: [] }), own.commit()]);
  }, warn);
  pglite.onNotification((channel, payload) => channels.notify(channel, payload));
  let closing: Promise<void> | undefined;

  return {
    session,
    listen: (channel, listener) => channels.add(channel, listener),
    isReady: () => answers(session({ mode: 'single' })),
    status: () => pool.status(),
    close() {
      closing ??= keepingExitCode(() => pool.close()).finally(() => folder?.release());
      return closing;
    },
  };
}
