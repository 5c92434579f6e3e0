import pg from 'pg';
import { expect, test } from 'vitest';
import { createDatabase } from '../support/postgres.js';
import { recordStatements } from '../support/wire.js';

test('the proxy that other tests count with sees each statement and its rows', async () => {
  const database = await createDatabase();
  const wire = await recordStatements(database.url);
  const client = new pg.Client(wire.url);
  await client.connect();
  await client.query('BEGIN');
  await client.query('SELECT generate_series(1, 3)');
  for (const count of [5, 0]) await client.query({ name: 'a', text: 'SELECT generate_series(1, $1)', values: [count] });
  await client.end();
  await wire.close();
  await database.drop();
  expect(wire.control).toEqual([{ sql: 'BEGIN', rows: 0 }]);
  expect(wire.statements).toEqual([
    { sql: 'SELECT generate_series(1, 3)', rows: 3 },
    { sql: 'SELECT generate_series(1, $1)', rows: 5 },
    { sql: 'SELECT generate_series(1, $1)', rows: 0 },
  ]);
});
