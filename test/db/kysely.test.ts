import { type Kysely, type Migration, Migrator, sql } from 'kysely';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { connect } from '../../src/db/connect.js';
import type { Database } from '../../src/db/database.js';
import { type AnyTables, compiler, kyselyFor, kyselyOver } from '../../src/db/kysely.js';
import { createDatabase, type TestDatabase } from '../support/postgres.js';
import { value } from '../support/sessions.js';

test('the compiler needs no database', () => {
  expect(compiler.selectFrom('a "b"').select('c').where('d', '=', 1).compile()).toMatchObject({
    sql: 'select "c" from "a ""b""" where "d" = $1',
    parameters: [1],
  });
});

describe.each(['PostgreSQL', 'PGlite'])('Kysely on %s', (kind) => {
  let server: TestDatabase | undefined;
  let database: Database;
  let db: Kysely<AnyTables>;
  const migrate = (migrations: Record<string, Migration>) =>
    new Migrator({ db, provider: { getMigrations: async () => migrations } }).migrateToLatest();
  const script = (text: string): Migration => ({ up: async (db) => void (await sql.raw(text).execute(db)) });
  const first = script("CREATE TABLE item (id int PRIMARY KEY, big int8, tags text[]); COMMENT ON TABLE item IS 'a;b'");

  beforeAll(async () => {
    server = kind === 'PGlite' ? undefined : await createDatabase();
    database = await connect(server?.url ?? 'pglite::memory:', { pool: { size: 1 } });
    db = kyselyFor(database);
    expect(await migrate({ first })).toMatchObject({ results: [{ status: 'Success' }] });
  });
  afterAll(async () => {
    await database.close();
    await server?.drop();
  });

  test('a migration that fails reports its own error and leaves nothing', async () => {
    const { error } = await migrate({ first, second: script('CREATE TABLE half (); SELECT 1/0') });
    expect(error).toMatchObject({ code: '22012' });
    expect(await value(database, "SELECT to_regclass('half')")).toBeNull();
    expect(await migrate({ first })).toEqual({ results: [] });
  });

  test('values are exact both ways, and changed rows are counted', async () => {
    const row = { id: 1, big: 9007199254740993n, tags: ['a,"b"', null] };
    expect(await db.insertInto('item').values(row).returningAll().execute()).toEqual([
      { ...row, big: '9007199254740993' },
    ]);
    expect(await db.deleteFrom('item').executeTakeFirst()).toMatchObject({ numDeletedRows: 1n });
  });

  test('a transaction whose error was swallowed does not pass for committed', async () => {
    const swallowing = db.transaction().execute(async (trx) => {
      await trx.insertInto('item').values({ id: 2 }).execute();
      await sql`SELECT 1/0`.execute(trx).catch(() => {});
    });
    await expect(swallowing).rejects.toMatchObject({ code: '22012' });
    expect(await db.selectFrom('item').selectAll().execute()).toEqual([]);
  });

  test('inside a session, a transaction is a savepoint', async () => {
    const session = database.session({ mode: 'write' });
    const inside = kyselyOver((statement) => session.describe(statement));
    const insert = (...ids: number[]) =>
      inside.transaction().execute(async (trx) => {
        for (const id of ids) await trx.insertInto('item').values({ id }).execute();
      });
    await insert(1);
    await expect(insert(2, 1)).rejects.toMatchObject({ code: '23505' });
    await insert(3);
    expect(await inside.selectFrom('item').select('id').orderBy('id').execute()).toEqual([{ id: 1 }, { id: 3 }]);
    session.abort(new Error('undone'));
    expect(await db.selectFrom('item').selectAll().execute()).toEqual([]);
  });
});
