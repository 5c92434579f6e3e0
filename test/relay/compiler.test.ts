import { execFile } from 'node:child_process';
import { mkdir, mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { printPublicSchema } from '../../src/schema/print.js';
import { serverStarter, sharedDatabase } from '../server/library.js';

const require = createRequire(import.meta.url);

const database = sharedDatabase(`
  CREATE TABLE author (id int PRIMARY KEY, name text NOT NULL);
  CREATE TABLE book (id int PRIMARY KEY, author_id int NOT NULL REFERENCES author, title text NOT NULL);
  INSERT INTO author VALUES (1, 'Ann'), (2, 'Bo');
  INSERT INTO book SELECT n, 1 + n % 2, 'Book ' || n FROM generate_series(1, 11) n;`);

const schema = `
  interface Node { id: ID! }
  type Author implements Node { id: ID! @node, name: String!, books: [Book!]! @list(connection: true) }
  type Book implements Node { id: ID! @node, title: String!, author: Author! }
  type Query { node(id: ID!): Node @node, authors: [Author!]!, books: [Book!]! @list(connection: true) }`;

const page = '@argumentDefinitions(count: { type: "Int", defaultValue: 4 }, cursor: { type: "String" })';

// Relay names each definition after its module.
const modules = {
  Books: `fragment Books_query on Query @refetchable(queryName: "BooksPageQuery") ${page} {
    booksConnection(first: $count, after: $cursor) @connection(key: "Books_booksConnection") {
      edges { node { title author { name } } }
    }
  }`,
  Shelf: `fragment Shelf_author on Author @refetchable(queryName: "ShelfPageQuery") ${page} {
    booksConnection(first: $count, after: $cursor, orderBy: [{ title: DESC }]) @connection(key: "Shelf_booksConnection") {
      edges { node { title } }
    }
  }`,
  Byline: 'fragment Byline_author on Author @refetchable(queryName: "BylineRefetchQuery") { name }',
  Authors: 'query AuthorsQuery { authors { ...Byline_author } }',
};

const start = serverStarter();
let server: Awaited<ReturnType<typeof start>>;
let project: string;

beforeAll(async () => {
  project = await mkdtemp(join(tmpdir(), 'sheaf-relay-'));
  server = await start({ database: database.url, schema });
  await mkdir(join(project, 'src'));
  const config = { src: 'src', schema: 'schema.graphql', language: 'javascript', eagerEsModules: false };
  await writeFile(join(project, 'relay.config.json'), JSON.stringify(config));
  await writeFile(join(project, 'schema.graphql'), printPublicSchema(server.sheaf.schema));
  for (const [name, text] of Object.entries(modules)) {
    await writeFile(join(project, 'src', `${name}.js`), `graphql\`${text}\`;`);
  }
  const compiler = require.resolve('relay-compiler/cli.js');
  await promisify(execFile)(process.execPath, [compiler, '--noWatchman'], { cwd: project });
});
afterAll(() => rm(project, { recursive: true, force: true }));

async function runCompiled(name: string, variables: object = {}) {
  const { params } = require(join(project, 'src/__generated__', `${name}.graphql.js`));
  const { data, errors, extensions } = await server.post(
    { query: params.text, operationName: params.name, variables },
    { 'x-sheaf-trace': 'statements' },
  );
  expect(errors).toBeUndefined();
  return { data, statementCount: extensions.sheaf.statements.length };
}

async function allPages(name: string, variables: object = {}) {
  const pages = [];
  for (let cursor = null, hasNextPage = true; hasNextPage && pages.length < 10; ) {
    const { data, statementCount } = await runCompiled(name, { ...variables, cursor });
    const { edges, pageInfo } = (data.node ?? data).booksConnection;
    const numbers = edges.map(({ node }: { node: { title: string } }) => Number(node.title.replace('Book ', '')));
    pages.push({ numbers, statementCount });
    ({ endCursor: cursor, hasNextPage } = pageInfo);
  }
  return pages;
}

test('a pagination fragment on the root goes forwards through all pages', async () => {
  expect(await allPages('BooksPageQuery')).toEqual([
    { numbers: [1, 2, 3, 4], statementCount: 2 },
    { numbers: [5, 6, 7, 8], statementCount: 2 },
    { numbers: [9, 10, 11], statementCount: 2 },
  ]);
});

test('a pagination fragment on a Node goes through its pages by way of node(id:)', async () => {
  const { data } = await runCompiled('AuthorsQuery');
  expect(await allPages('ShelfPageQuery', { id: data.authors[1].id, count: 3 })).toEqual([
    { numbers: [9, 7, 5], statementCount: 2 },
    { numbers: [3, 11, 1], statementCount: 2 },
  ]);
});

test('a refetchable fragment gets the current state of its row, under the same id', async () => {
  const [{ id, name }] = (await runCompiled('AuthorsQuery')).data.authors;
  expect(name).toBe('Ann');
  await database.query(`UPDATE author SET name = 'Anne' WHERE id = 1`);
  expect(await runCompiled('BylineRefetchQuery', { id })).toEqual({
    data: { node: { __typename: 'Author', id, name: 'Anne' } },
    statementCount: 1,
  });
});
