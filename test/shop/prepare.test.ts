import { sql } from 'kysely';
import { connect, kyselyFor } from 'sheafql';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { prepareShop } from '../../examples/shop/database/prepare.js';
import { createDatabase } from '../support/postgres.js';
import { prepare } from './open-shop.js';

/** Each of the shop's tables, with its row count and a digest of its rows. */
async function contentsOf(source: string, { seed = false } = {}) {
  const database = await connect(source);
  try {
    if (seed) await prepareShop(database);
    const db = kyselyFor(database);
    const { rows: tables } = await sql<{ name: string }>`
      SELECT tablename AS name FROM pg_tables WHERE schemaname = 'shop' AND tablename NOT LIKE 'kysely%'`.execute(db);
    return await db.transaction().execute(async (transaction) => {
      await sql`SET LOCAL TIME ZONE 'UTC'`.execute(transaction);
      const contents: Record<string, { count: number; digest: string } | undefined> = {};
      for (const { name } of tables) {
        const { rows } = await sql<{ count: number; digest: string }>`
          SELECT count(*)::int, md5(string_agg(t::text, '' ORDER BY t::text COLLATE "C")) AS digest
          FROM ${sql.id('shop', name)} t`.execute(transaction);
        contents[name] = rows[0];
      }
      return contents;
    });
  } finally {
    await database.close();
  }
}

async function emptyDatabase() {
  const database = await createDatabase();
  onTestFinished(() => database.drop());
  return database;
}

let expected: Awaited<ReturnType<typeof contentsOf>>;
beforeAll(async () => {
  const database = await createDatabase();
  expected = await contentsOf(database.url, { seed: true }).finally(() => database.drop());
});

test('every table is filled', () => {
  expect(expected.orders?.count).toBe(1000);
  expect(Object.values(expected).map((table) => Number(table?.count) > 0)).toEqual(Array(13).fill(true));
});

test('PGlite gets the same rows as PostgreSQL', { timeout: 240_000 }, async () => {
  expect(await contentsOf('pglite::memory:', { seed: true })).toEqual(expected);
});

test('the rows are the same in another time zone, and nothing is made outside the schema', async () => {
  const database = await emptyDatabase();
  await database.query(`ALTER DATABASE ${database.name} SET timezone = 'Pacific/Chatham'`);
  expect(await contentsOf(database.url, { seed: true })).toEqual(expected);
  expect(await database.query("SELECT relname FROM pg_class WHERE relnamespace = 'public'::regnamespace")).toEqual([]);
});

test('starts that race migrate and fill it once', async () => {
  const { url } = await emptyDatabase();
  await Promise.all(Array.from({ length: 6 }, () => prepare(url)));
  expect(await contentsOf(url)).toEqual(expected);
});

test('a shop that holds anything is left alone', async () => {
  const { url, query } = await emptyDatabase();
  await prepare(url, { scale: 0.1 });
  await query('TRUNCATE shop.customers, shop.notes CASCADE');
  const before = await contentsOf(url);
  await prepare(url, { scale: 2 });
  expect(await contentsOf(url)).toEqual(before);
});

test('a filling that is cut short leaves nothing, and the next gives the usual rows', async () => {
  const { url } = await emptyDatabase();
  const onProgress = (message: string) => {
    if (message === 'Generating notes') throw new Error('Cut short');
  };
  await expect(prepare(url, { onProgress })).rejects.toThrow('Cut short');
  expect(Object.values(await contentsOf(url)).map((table) => table?.count)).toEqual(Array(13).fill(0));
  expect(await contentsOf(url, { seed: true })).toEqual(expected);
});

test.each([
  [0.001, 1],
  [3, 3000],
])('the scale %d gives %i orders, each with 1 to 10 lines', async (scale, count) => {
  const { url, query } = await emptyDatabase();
  await prepare(url, { scale });
  expect(
    await query(`SELECT count(*)::int, bool_and((SELECT count(*) FROM shop.order_lines WHERE order_id = o.id) BETWEEN 1 AND 10)
      FROM shop.orders o`),
  ).toEqual([{ count, bool_and: true }]);
});

test.each([0, -1, Number.NaN, 1e9])('the scale %d is refused before anything is made', async (scale) => {
  const { url } = await emptyDatabase();
  await expect(prepare(url, { scale })).rejects.toThrow(/SHOP_SCALE.* must be a number above 0/);
  expect(await contentsOf(url)).toEqual({});
});
