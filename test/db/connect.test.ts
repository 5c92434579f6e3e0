import { inspect } from 'node:util';
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { connect } from '../../src/db/connect.js';
import { SetupError } from '../../src/db/errors.js';
import { type Cluster, freePort, startCluster } from '../support/postgres.js';
import { failureOf, value } from '../support/sessions.js';
import { recordStatements } from '../support/wire.js';

let cluster: Cluster;
const PASSWORD = 'p@ss/w?rd#+ %é';
const at = (credentials: string, rest = 'postgres') => `postgres://${credentials}@127.0.0.1:${cluster.port}/${rest}`;

beforeAll(async () => {
  cluster = await startCluster();
  await cluster.query(`CREATE ROLE "odd user" LOGIN PASSWORD '${PASSWORD}'`);
  await cluster.query('CREATE DATABASE "odd/db"');
});
afterAll(() => cluster.destroy());
afterEach(() => vi.unstubAllEnvs());

async function identity(url: string, onWarning?: (message: string) => void) {
  const database = await connect(url, { onWarning });
  const sql =
    "SELECT concat_ws('|', user, current_database(), current_setting('application_name'), current_setting('work_mem'))";
  return value(database, sql).finally(() => database.close());
}

async function refusal(url: string, options?: Parameters<typeof connect>[1]) {
  const error = await failureOf(connect(url, options));
  expect(error).toBeInstanceOf(SetupError);
  expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
  return error.message;
}

test('a URL is percent-decoded, and an unknown parameter is a warning', async () => {
  const warnings: string[] = [];
  const url = at(`odd%20user:${encodeURIComponent(PASSWORD)}`, 'odd%2Fdb?sslmod=require');
  expect(await identity(url, (message) => warnings.push(message))).toBe('odd user|odd/db|sheaf|4MB');
  expect(warnings).toEqual(['The parameter "sslmod" in the database URL is not supported, and is ignored.']);
});

test('the PG* variables fill in what the URL leaves out', async () => {
  const variables = {
    PGHOST: '127.0.0.1',
    PGPORT: `${cluster.port}`,
    PGUSER: 'odd user',
    PGPASSWORD: PASSWORD,
    PGDATABASE: 'odd/db',
    PGAPPNAME: 'mine',
    PGOPTIONS: '-c work_mem=5MB',
  };
  for (const [name, text] of Object.entries(variables)) vi.stubEnv(name, text);
  expect(await identity('')).toBe('odd user|odd/db|mine|5MB');
  expect(await identity('postgresql:///postgres?application_name=a+b')).toBe('odd user|postgres|a+b|5MB');
  expect(await identity('postgres://postgres:sheaf-test@/postgres')).toBe('postgres|postgres|mine|5MB');
});

test('a server that refuses us says why, without the password', async () => {
  const start = `Cannot connect to PostgreSQL at 127.0.0.1:${cluster.port}: `;
  expect(await refusal(at('postgres:hunter2'))).toBe(`${start}password authentication failed for user "postgres".`);
  expect(await refusal(at('postgres'))).toContain('it asks for a password');
  expect(await refusal(at('postgres:sheaf-test', 'nope'))).toBe(`${start}database "nope" does not exist.`);
  expect(await refusal(at('postgres:hunter2', 'postgres?sslmode=require'))).toContain('does not offer TLS');
  expect(await identity(`${cluster.url}?sslmode=prefer`)).toBe('postgres|postgres|sheaf|4MB');
});

test('an absent or silent server is named', async () => {
  const port = await freePort();
  expect(await refusal(`postgres://u:hunter2@127.0.0.1:${port}/db`)).toContain(
    `127.0.0.1:${port}: nothing is listening`,
  );
  const wire = await recordStatements(cluster.url);
  wire.silence();
  expect(await refusal(`${wire.url}?connect_timeout=1`)).toContain('did not answer in time');
  await wire.close();
});

test.each([
  ['mysql://u:hunter2@127.0.0.1/db', 'does not start with'],
  ['host=127.0.0.1 password=hunter2', 'does not start with'],
  ['postgres://u:1/hunter2@127.0.0.1/db', '%2F'],
  ['postgres://u:1?hunter2@127.0.0.1/db', '%3F'],
  ['postgres://u:1#hunter2@127.0.0.1/db', '%23'],
  ['postgres://u:hunter2@127.0.0.1:port/db', 'malformed host, port'],
  ['postgres://u:hunter2@127.0.0.1/db?port=0', 'from 1 to 65535'],
  ['postgres://u:hunter2@127.0.0.1,127.0.0.2/db', 'several hosts'],
  ['postgres://u:hunter2@127.0.0.1/db?sslmode=yes', 'is not one of disable'],
  ['postgres://u:hunter2@127.0.0.1/db?sslmode=require&sslrootcert=/no/such.crt', 'Cannot read the sslrootcert file'],
  ['pglite:', 'needs a folder'],
])('%s is refused', async (url, message) => {
  expect(await refusal(url)).toContain(message);
});

test('settings are checked', async () => {
  expect(await refusal(cluster.url, { pool: { size: 0 } })).toContain('"pool.size" must be a whole number');
  expect(await refusal(cluster.url, { replicas: ['nonsense'] })).toContain('does not start with');
  expect(await refusal('pglite::memory:', { replicas: [cluster.url] })).toContain('cannot have replicas');
});
