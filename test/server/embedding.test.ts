import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { ApolloServer } from '@apollo/server';
import { startStandaloneServer } from '@apollo/server/standalone';
import express from 'express';
import fastify from 'fastify';
import { parse } from 'graphql';
import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { type Config, connect, createSheaf, kyselyFor } from '../../src/index.js';
import { createTestClient } from '../../src/testing.js';
import { post, sdl, serverStarter, sharedDatabase } from './library.js';

const database = sharedDatabase();
const serve = serverStarter();
const one = '{ author(id: 1) { name } }';
const ann = { author: { name: 'Ann' } };
const greeting = {
  schema: [sdl, 'extend type Query { greeting: String, secret: Int @auth(roles: ["admin"]) }'],
  resolvers: { Query: { greeting: (_parent, _args, { word }) => word, secret: () => 42 } },
};

async function embed(config: Config = {}) {
  const sheaf = await createSheaf({ database: database.url, schema: sdl, log: 'silent', ...config });
  onTestFinished(() => sheaf.close());
  return sheaf;
}

test.each([
  ['no body parser', []],
  ['express.json()', [express.json()]],
  ['express.raw()', [express.raw({ type: '*/*' })]],
])('serves under Express with %s, mounted or not', async (_, parsers) => {
  const { handler } = await embed();
  const app = express()
    .use('/api', ...parsers, handler)
    .use(...parsers, handler);
  const server = app.get('/', (_request, response) => void response.send('home')).listen(0, '127.0.0.1');
  onTestFinished(() => server.close().closeAllConnections());
  await once(server, 'listening');
  const origin = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  for (const path of ['/graphql', '/api', '/api/graphql']) expect((await post(origin + path, one)).data).toEqual(ann);
  const page = await fetch(`${origin}/api`, { headers: { accept: 'text/html' } });
  expect(await page.text()).toContain('<base href="/api/playground/">');
  expect((await fetch(`${origin}/api/playground/icon.svg`)).status).toBe(200);
  expect(await (await fetch(origin)).text()).toBe('home');
});

test('serves under Fastify', async () => {
  const { handler } = await embed();
  const app = fastify({ forceCloseConnections: true });
  app.addHook('onRequest', (request, reply, next) => handler(request.raw, reply.raw, next));
  app.get('/', () => 'home');
  onTestFinished(() => app.close());
  const origin = await app.listen({ port: 0, host: '127.0.0.1' });
  expect((await post(`${origin}/graphql`, one)).data).toEqual(ann);
  expect(await (await fetch(origin)).text()).toBe('home');
});

test("runs inside the user's Apollo Server, with their plugin, context and pool", async () => {
  const pool = new pg.Pool({ connectionString: database.url });
  onTestFinished(() => pool.end());
  const sheaf = await embed({ ...greeting, database: pool, limits: { depth: 2 } });
  const names: unknown[] = [];
  const plugin = { requestDidStart: async () => ({ willSendResponse: async (c) => void names.push(c.operationName) }) };
  const apollo = new ApolloServer(sheaf.apolloOptions({ plugins: [plugin] }));
  const { url } = await startStandaloneServer(apollo, {
    listen: { port: 0, host: '127.0.0.1' },
    context: async ({ req }) => ({ ...(await sheaf.context(req)), word: 'hello' }),
  });
  expect((await post(url, 'query Both { greeting author(id: 1) { name } }')).data).toEqual({
    greeting: 'hello',
    ...ann,
  });
  expect(names).toEqual(['Both']);
  expect((await post(url, '{ authors { books { id } } }')).code).toBe('LIMIT_EXCEEDED');
  await apollo.stop();
  await sheaf.close();
  expect((await pool.query('SELECT 1 AS n')).rows).toEqual([{ n: 1 }]);
});

test("Apollo's field hooks fire with the graphql-js executor", async () => {
  const fields: string[] = [];
  const execution = { willResolveField: ({ info }) => void fields.push(info.fieldName) };
  const plugins = [{ requestDidStart: async () => ({ executionDidStart: async () => execution }) }];
  const server = await serve({ database: database.url, executor: 'graphql-js', plugins });
  expect((await server.post(one)).data).toEqual(ann);
  expect(fields).toEqual(['author', 'name']);
});

test('takes an open database, adds to the context, and leaves the database open', async () => {
  const open = await connect(database.url);
  onTestFinished(() => open.close());
  const server = await serve({ ...greeting, database: open, context: ({ headers }) => ({ word: headers.word }) });
  expect((await server.post('{ greeting }', { word: 'hi' })).data).toEqual({ greeting: 'hi' });
  await server.sheaf.close();
  expect(await kyselyFor(open).selectFrom('author').select('id').orderBy('id').execute()).toEqual([
    { id: 1 },
    { id: 2 },
  ]);
});

test("a context that is a class's instance keeps its methods, and a spread of it keeps db and signal", async () => {
  class Greeter {
    word = 'hi';
    greet(name: string) {
      return `${this.word} ${name}`;
    }
  }
  const greeting = async (_parent, _args, context) => {
    const { db, signal } = { ...context };
    const { name } = await db.selectFrom('author').select('name').where('id', '=', 1).executeTakeFirst();
    return `${context.greet(name)} ${signal.aborted}`;
  };
  const server = await serve({
    database: database.url,
    schema: 'type Query { greeting: String }',
    resolvers: { Query: { greeting } },
    context: () => new Greeter(),
  });
  expect((await server.post('{ greeting }')).data).toEqual({ greeting: 'hi Ann false' });
});

test('a reload swaps the schema and forgets validated documents, and a failed one changes nothing', async () => {
  const server = await serve({ database: database.url });
  expect((await server.post(one)).data).toEqual(ann);
  await expect(server.sheaf.reload({ schema: sdl.replace('name:', 'nome:') })).rejects.toThrow(/Author\.nome/);
  expect((await server.post(one)).data).toEqual(ann);
  await server.sheaf.reload({ schema: sdl.replace('name: String!,', '') });
  expect((await server.post(one)).code).toBe('GRAPHQL_VALIDATION_FAILED');
});

test('the test client runs as a given caller, and returns the statements', async () => {
  const client = await createTestClient({ ...greeting, database: database.url });
  onTestFinished(() => client.close());
  const document = parse('query ($id: Int!) { author(id: $id) { books { title } } }');
  const { data, statements } = await client.run(document, { variables: { id: 2 } });
  expect(data).toStrictEqual({ author: { books: [{ title: 'Three' }] } });
  expect(statements.map(({ rows }) => rows)).toEqual([1, 1]);
  expect((await client.run('{ secret }')).errors?.[0].extensions?.code).toBe('UNAUTHENTICATED');
  const admin = { caller: { claims: { role: 'admin' } }, context: { word: 'hi' } };
  expect((await client.run('{ secret greeting }', admin)).data).toEqual({ secret: 42, greeting: 'hi' });
});
