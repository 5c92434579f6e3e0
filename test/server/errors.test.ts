import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { SheafError } from '../../src/index.js';
import { sdl, serverStarter, sharedDatabase } from './library.js';

const database = sharedDatabase();
const serve = serverStarter();
const start = (config = {}) =>
  serve({
    database: database.url,
    production: true,
    schema: [sdl, 'extend type Query { crash(word: String): Int, setting(word: String): Int, refuse: Int, busy: Int }'],
    resolvers: {
      Query: {
        crash(_, { word }) {
          throw Object.assign(new Error(`No ${word} at postgres://u:hunter2@db/x`), {
            extensions: { detail: 'inner' },
          });
        },
        setting: (_, { word }, { db }) => sql`select current_setting(${word})`.execute(db),
        refuse() {
          throw new SheafError('RULE_VIOLATION', 'Not on Sundays.', { day: 7 });
        },
        busy() {
          throw new SheafError('UNAVAILABLE', 'Later.', { http: { status: 503, headers: { 'retry-after': '9' } } });
        },
      },
    },
    ...config,
  });

test('production masks an uncoded error, and logs it under the id that the client gets', async () => {
  const server = await start();
  const { errors, text } = await server.post({
    query: 'query ($w: String) { crash(word: $w) }',
    variables: { w: 'sesame' },
  });
  const { errorId } = errors[0].extensions;
  expect(errors).toMatchObject([{ path: ['crash'], message: expect.stringContaining(errorId) }]);
  expect(errors[0].extensions).toEqual({ code: 'INTERNAL_SERVER_ERROR', errorId });
  const entry = server.lines.map((line) => JSON.parse(line)).find((each) => each.errorId === errorId);
  expect(entry).toMatchObject({ path: 'crash', error: { message: 'No … at postgres://u:***@db/x' } });
  expect(entry.error.at).toContain('errors.test.ts');
  expect(text + server.lines.join('')).not.toMatch(/sesame|hunter2|inner|\\n +at /);
});

test("a value that PostgreSQL quotes reaches neither the log nor production's answer", async () => {
  const server = await start();
  const { text, code } = await server.post({
    query: 'query ($w: String) { setting(word: $w) }',
    variables: { w: 'sesame' },
  });
  expect(code).toBe('INTERNAL_SERVER_ERROR');
  expect(JSON.parse(server.lines[0]).error).toMatchObject({
    sqlState: '42704',
    message: expect.stringContaining('"…"'),
  });
  expect(text + server.lines.join('')).not.toContain('sesame');
});

test('development shows the message, without a stack', async () => {
  const { errors } = await (await start({ production: false })).post('{ crash(word: "luck") }');
  expect(errors[0].message).toContain('No luck');
  expect(Object.keys(errors[0].extensions)).toEqual(['code', 'errorId']);
});

test('a failure of the context function is masked too', async () => {
  const server = await start({ context: () => Promise.reject(new Error('inner')) });
  const { status, code, text, errors } = await server.post('{ __typename }');
  expect({ status, code }).toEqual({ status: 500, code: 'INTERNAL_SERVER_ERROR' });
  expect(text).not.toContain('inner');
  expect(server.lines.find((line) => line.includes(errors[0].extensions.errorId))).toContain('inner');
});

test('a coded error keeps its message and extensions, and may set the status', async () => {
  const server = await start();
  expect((await server.post('{ refuse }')).errors).toMatchObject([
    { message: 'Not on Sundays.', extensions: { code: 'RULE_VIOLATION', day: 7 } },
  ]);
  const busy = await server.post('{ busy }');
  expect([busy.status, busy.headers.get('retry-after')]).toEqual([503, '9']);
  expect(busy.errors[0].extensions).toEqual({ code: 'UNAVAILABLE' });
});

test.each([
  ['GRAPHQL_PARSE_FAILED', { query: '{' }],
  ['GRAPHQL_VALIDATION_FAILED', { query: '{ nothing }' }],
  ['GRAPHQL_VALIDATION_FAILED', { query: '{ ...A } fragment A on Query { ...A }' }],
  ['OPERATION_RESOLUTION_FAILURE', { query: 'query A { refuse }', operationName: 'B' }],
  ['BAD_USER_INPUT', { query: 'query ($i: Int!) { author(id: $i) { id } }', variables: { i: 'x' } }],
  ['BAD_USER_INPUT', { query: 'query ($i: Int = 1) { author(id: $i) { id } }', variables: { i: null } }],
  [
    'BAD_USER_INPUT',
    { query: 'query ($i: [Int!]) { authors(where: {id: {in: $i}}) { id } }', variables: { i: Array(99).fill('') } },
  ],
  ['BAD_USER_INPUT', { query: '{ refuse }', extensions: { position: "0/0'" } }],
])("a client's mistake is %s, and is not logged as an error: %j", async (expected, body) => {
  const server = await start();
  const { errors } = await server.post(body);
  expect([...new Set(errors.map(({ extensions }) => extensions.code))]).toEqual([expected]);
  expect(server.lines.map((line) => JSON.parse(line).msg)).toEqual(['request']);
});
