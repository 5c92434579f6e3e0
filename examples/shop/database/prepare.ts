import { Migrator, sql } from 'kysely';
import { type Database, kyselyFor, SetupError } from 'sheafql';
import * as tables from './migrations/001-tables.js';
import * as notifyChanges from './migrations/002-notify-changes.js';
import { seedIfEmpty } from './seed.js';

export interface PrepareOptions {
  /** 1, the default, is 1,000 orders. It counts only while the shop is empty. */
  readonly scale?: number | undefined;
  readonly onProgress?: ((message: string) => void) | undefined;
}

const migrations = { '001-tables': tables, '002-notify-changes': notifyChanges };

export async function migrateShop(database: Database): Promise<void> {
  const provider = { getMigrations: async () => migrations };
  const migrator = new Migrator({ db: kyselyFor(database), provider, migrationTableSchema: 'shop' });
  const { error } = await migrator.migrateToLatest();
  if (error) throw error;
}

/** Migrates the schema `shop`, and fills it if it is empty. Each step is one transaction, under a lock. */
export async function prepareShop(database: Database, options: PrepareOptions = {}): Promise<void> {
  const { scale = 1, onProgress = () => {} } = options;
  if (!(scale > 0 && scale <= 10_000)) {
    throw new SetupError("The shop's scale (SHOP_SCALE) must be a number above 0 and at most 10000.");
  }
  onProgress('Migrating the shop');
  await migrateShop(database);
  await kyselyFor<unknown>(database)
    .transaction()
    // A process that waited for the lock must then see what its holder committed.
    .setIsolationLevel('read committed')
    .execute(async (transaction) => {
      await sql`SELECT pg_advisory_xact_lock(hashtext('shop seed'))`.execute(transaction);
      await seedIfEmpty(transaction, scale, onProgress);
    });
}
