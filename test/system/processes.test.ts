import { randomBytes } from 'node:crypto';
import { createClient } from 'graphql-ws';
import { SignJWT } from 'jose';
import { expect, onTestFinished, test } from 'vitest';
import WebSocket from 'ws';
import { folderWith, sheaf, startServing } from '../cli/command.js';
import { patiently, post, secret } from '../server/library.js';
import { startPgBouncer } from '../support/pgbouncer.js';
import { createDatabase, startCluster } from '../support/postgres.js';

const schema = `
  type Note { id: Int!  owner: String }
  type Query { notes: [Note!]! }
  type Mutation { createNote: Note! @create }
  type Subscription { noteChanged: Note @changes }`;
const table = 'CREATE TABLE notes (id int PRIMARY KEY, owner text)';
const create = (id: number, owner: string) => `mutation { createNote(input: {id: ${id}, owner: "${owner}"}) { id } }`;

test('two processes behind PgBouncer keep roles and claims apart, in queries, writes and events', async () => {
  const [member, visitor] = ['member', 'visitor'].map((name) => `${name}_${randomBytes(4).toString('hex')}`);
  const database = await createDatabase(`${table};
    CREATE ROLE ${member}; CREATE ROLE ${visitor};
    ALTER TABLE notes ENABLE ROW LEVEL SECURITY;
    CREATE POLICY own ON notes TO ${member} USING (owner = current_setting('request.jwt.claims')::json ->> 'sub');
    GRANT SELECT, INSERT ON notes TO ${member}, ${visitor};`);
  const bouncer = await startPgBouncer(database.url);
  onTestFinished(async () => {
    await bouncer.stop();
    await database.query(`DROP OWNED BY ${member}, ${visitor}; DROP ROLE ${member}, ${visitor}`);
    await database.drop();
  });
  const folder = folderWith({
    'schema.graphql': schema,
    'sheaf.config.mjs': `export default ${JSON.stringify({ pool: { listenUrl: database.url, waitMs: 60_000 } })}`,
  });
  const env = { DATABASE_URL: bouncer.url, SHEAF_JWT_SECRET: secret };
  await database.query((await sheaf(folder, ['triggers'], env)).stdout);
  const flags = ['--roles', member, '--anon-role', visitor];
  const servers = await Promise.all([0, 1].map(() => startServing(folder, flags, env)));
  const users = await Promise.all(
    ['ann', 'bo', 'cy'].map(async (sub) => {
      const jwt = new SignJWT({ sub, role: member }).setProtectedHeader({ alg: 'HS256' }).setExpirationTime('1h');
      return { sub, headers: { authorization: `Bearer ${await jwt.sign(Buffer.from(secret))}` } };
    }),
  );

  await Promise.all(
    Array.from({ length: 90 }, async (_, id) => {
      const { sub, headers } = users[id % 3];
      const [one, other] = [servers[id % 2].url, servers[(id + 1) % 2].url];
      expect((await post(one, create(id, sub), headers)).data).toEqual({ createNote: { id } });
      expect((await post(one, '{ notes { id } }')).data).toEqual({ notes: [] });
      const { notes } = (await post(other, '{ notes { id owner } }', headers)).data;
      expect(notes).toContainEqual({ id, owner: sub });
      expect(notes.filter(({ owner }) => owner !== sub)).toEqual([]);
    }),
  );

  const [ann, bo] = users;
  const url = servers[0].url.replace('http', 'ws');
  const client = createClient({ url, webSocketImpl: WebSocket, connectionParams: ann.headers, retryAttempts: 0 });
  const events: unknown[] = [];
  client.subscribe(
    { query: 'subscription { noteChanged { owner } }' },
    { next: ({ data }) => events.push(data), error: (error) => events.push(error), complete() {} },
  );
  let id = 1000;
  const writeBoth = async () => {
    for (const { sub, headers } of [bo, ann]) await post(servers[1].url, create(id++, sub), headers);
    return events.length;
  };
  await expect.poll(writeBoth, patiently).toBeGreaterThan(2);
  expect(events).toEqual(events.map(() => ({ noteChanged: { owner: 'ann' } })));
  await client.dispose();
  await Promise.all(servers.map((server) => server.stop()));
}, 180_000);

test("with --replica, one process's position is honoured by another", async () => {
  const primary = await startCluster();
  onTestFinished(() => primary.destroy());
  await primary.query(table);
  const replica = await startCluster({ replicaOf: primary });
  onTestFinished(() => replica.destroy());
  const folder = folderWith({
    'schema.graphql': schema,
    'sheaf.config.mjs': 'export default { pool: { maxReplicaLagMs: 600000 } }',
  });
  const flags = ['--database', primary.url, '--replica', replica.url];
  const [writer, reader] = await Promise.all([0, 1].map(() => startServing(folder, flags)));
  const notes = async (headers = {}) => (await post(reader.url, '{ notes { id } }', headers)).data?.notes;
  await replica.query('SELECT pg_wal_replay_pause()');
  await expect
    .poll(() => replica.query('SELECT pg_get_wal_replay_pause_state() AS state'), patiently)
    .toEqual([{ state: 'paused' }]);
  const { position } = (await post(writer.url, create(1, 'ann'))).extensions;
  await expect.poll(notes, patiently).toEqual([]);
  expect(await notes({ 'x-sheaf-position': position })).toEqual([{ id: 1 }]);
  await replica.stop('immediate');
  await expect.poll(notes, patiently).toEqual([{ id: 1 }]);
  await Promise.all([writer.stop(), reader.stop()]);
}, 180_000);
