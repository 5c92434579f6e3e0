import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { type Served, serve } from '../support/engine.js';

let served: Served;
beforeAll(async () => {
  const list = '@list(connection: true)';
  served = await serve(
    `create type span as (low int, high int);
     create table blog (id int primary key);
     create table post (id int primary key, blog_id int references blog, stars int, at timestamptz not null, span span);
     create index on post (blog_id);
     create table tag (id int primary key);
     create table post_tag (post_id int references post, tag_id int references tag, primary key (post_id, tag_id));
     create view rating as select blog_id, stars from post;
     insert into blog values (1), (2), (3);
     insert into tag values (1), (2);
     insert into post select i, 1 + i % 2, nullif(i % 3, 0), '2024-01-01Z'::timestamptz + i % 5 * interval '1 microsecond',
       (array[null, '(,)', '(1,)', '(1,2)'])[1 + i / 2 % 4]::span from generate_series(1, 14) i;
     insert into post_tag select post.id, tag.id from post, tag where post.id % tag.id = 0;`,
    `type Blog { id: Int! posts: [Post!]! ${list} ratings: [Rating!]! @relation(from: ["id"], to: ["blog_id"]) ${list} }
     type Post { id: Int! stars: Int at: DateTime! span: String blog: Blog }
     type Tag { id: Int! posts: [Post!]! ${list} }
     type Rating { stars: Int }
     type Query { blogs: [Blog!]! @list tags: [Tag!]! posts: [Post!]! ${list} }`,
    // Raised, so that huge filters reach the loaders' own bounds.
    { limits: { tokens: 1_000_000 } },
  );
});
afterAll(() => served?.close());

const info = 'pageInfo { hasNextPage hasPreviousPage startCursor endCursor }';

/** Pages through the connection that `pageAt` gives, two rows at a time. */
async function walk(backwards: boolean, pageAt, between = async () => {}) {
  const [ahead, behind] = backwards ? ['hasPreviousPage', 'hasNextPage'] : ['hasNextPage', 'hasPreviousPage'];
  let values: unknown[] = [];
  let cursor = null;
  for (;;) {
    const { nodes, pageInfo } = await pageAt(
      `${backwards ? 'last: 2, before' : 'first: 2, after'}: ${JSON.stringify(cursor)}`,
    );
    const page = nodes.map(({ value }) => value);
    values = backwards ? [...page, ...values] : [...values, ...page];
    expect(pageInfo[behind]).toBe(cursor !== null);
    if (!pageInfo[ahead]) return values;
    cursor = backwards ? pageInfo.startCursor : pageInfo.endCursor;
    await between();
  }
}

/** A page of the second parent, loaded in one batch with the other parents' pages. */
const secondParent = (root: string, field: string, orderBy: string, value: string) => async (paging: string) => {
  const { data, errors, statements } = await served.run(
    `{ ${root} { page: ${field}(orderBy: ${orderBy}, ${paging}) { nodes { value: ${value} } ${info} } } }`,
  );
  expect(errors).toBeUndefined();
  expect(statements).toHaveLength(2);
  return data[root][1].page;
};

test.each([
  ['[]', 'id'],
  ['{stars: ASC}', 'stars, id'],
  ['{stars: DESC}', 'stars desc, id'],
  ['{at: DESC}', 'at desc, id'],
  ['[{stars: ASC_NULLS_FIRST}, {at: DESC}]', 'stars nulls first, at desc, id'],
  ['[{stars: DESC_NULLS_LAST}, {id: DESC}]', 'stars desc nulls last, id desc'],
  ['[{blog: {id: DESC}}, {at: ASC}]', 'blog_id desc, at, id'],
  ['{span: ASC}', 'span, id'],
  ['{span: DESC}', 'span desc, id'],
])('each row comes once, both ways, for each parent and many-to-many: %s', async (orderBy, sql) => {
  const sides = [
    ['blogs', 'blog_id = 2'],
    ['tags', 'id in (select post_id from post_tag where tag_id = 2)'],
  ] as const;
  for (const [root, condition] of sides) {
    const expected = (await served.query(`select id from post where ${condition} order by ${sql}`)).map(({ id }) => id);
    expect(expected).toHaveLength(7);
    const pageAt = secondParent(root, 'postsConnection', orderBy, 'id');
    expect(await walk(false, pageAt)).toEqual(expected);
    expect(await walk(true, pageAt)).toEqual(expected);
  }
});

test.each([false, true])('a view with no key pages through its duplicates (backwards: %s)', async (backwards) => {
  const pageAt = secondParent('blogs', 'ratingsConnection', '{stars: DESC}', 'stars');
  expect(await walk(backwards, pageAt)).toEqual([null, null, 2, 2, 1, 1, 1]);
});

test('inserts between pages neither repeat nor hide a row', async () => {
  onTestFinished(async () => void (await served.query('delete from post where id not between 1 and 14')));
  let id = 0;
  const insert = async () => void (await served.query('insert into post values ($1, 2, null, now())', [--id]));
  expect(await walk(false, secondParent('blogs', 'postsConnection', '[]', 'id'), insert)).toEqual([
    1, 3, 5, 7, 9, 11, 13,
  ]);
});

// Clients store cursors. This one follows post 8 in the order {at: DESC}.
const stored = 'WyJERW9QRFFFSiIsIjIwMjQtMDEtMDEgMDA6MDA6MDAuMDAwMDAzKzAwIiwiOCJd';

test('a stored cursor stays readable', async () => {
  const { data } = await served.run(
    `{ postsConnection(orderBy: {at: DESC}, first: 2, after: "${stored}") { nodes { id } } }`,
  );
  expect(data.postsConnection.nodes).toEqual([{ id: 13 }, { id: 2 }]);
});

test('an empty page still says that rows lie before it', async () => {
  const end = await served.run(`{ postsConnection(last: 1) { ${info} } }`);
  const after = end.data.postsConnection.pageInfo.endCursor;
  const { data } = await served.run(`{ blogs { postsConnection(first: 2, after: "${after}") { ${info} } } }`);
  const empty = { hasNextPage: false, startCursor: null, endCursor: null };
  expect(data.blogs.map(({ postsConnection }) => postsConnection.pageInfo)).toEqual(
    [true, true, false].map((hasPreviousPage) => ({ ...empty, hasPreviousPage })),
  );
});

test('totalCount costs a statement only when selected, and no rows are read for it', async () => {
  const counts = async (selection: string) => {
    const { statements } = await served.run(`{ blogs { postsConnection(first: 1) { ${selection} } } }`);
    return statements.slice(1).map(({ sql }) => sql.includes('count('));
  };
  expect(await counts(`nodes { id } ${info}`)).toEqual([false]);
  expect(await counts('nodes { id } totalCount')).toEqual([false, true]);
  expect(await counts('totalCount')).toEqual([true]);
});

const forged = (...values: unknown[]) => {
  const [ordering] = JSON.parse(Buffer.from(stored, 'base64url').toString());
  return `orderBy: {at: DESC}, after: "${Buffer.from(JSON.stringify([ordering, ...values])).toString('base64url')}"`;
};

test.each([
  ['after: ""', 'after is not a cursor'],
  ['before: "nonsense"', 'before is not a cursor'],
  [`orderBy: {at: DESC}, after: "${stored.slice(0, -2)}"`, 'after is not a cursor'],
  [`after: "${stored}"`, 'another orderBy'],
  [`orderBy: {at: ASC}, after: "${stored}"`, 'another orderBy'],
  [forged('2024-01-01'), 'after is not a cursor'],
  [forged(null, '1'), 'after is not a cursor'],
  [forged('2024-01-01', 1), 'after is not a cursor'],
  [forged('soon', '1'), 'timestamp'],
  ['first: -1', 'first must be'],
  ['last: -1', 'last must be'],
  ['orderBy: {at: ASC, id: ASC}', 'exactly one field'],
  ['orderBy: {}', 'exactly one field'],
  ['where: {stars: {eq: null}}', 'isNull'],
  ['where: {blog: null}', 'where.blog is null'],
])('bad input is refused: %s', async (args, message) => {
  const { errors } = await served.run(`{ postsConnection(${args}) { nodes { id } } }`);
  expect(errors).toMatchObject([{ message: expect.stringContaining(message), extensions: { code: 'BAD_USER_INPUT' } }]);
});

test.each([
  [{ where: { or: Array.from({ length: 70_000 }, (_, eq) => ({ id: { eq } })) } }, 'more than 5000 tests'],
  [{ orderBy: Array.from({ length: 2000 }, () => ({ stars: 'ASC' })) }, 'more than 100 fields'],
  [{ offset: -1 }, 'offset must be'],
])('what no statement could hold is refused before one is sent (%#)', async (variables, message) => {
  const { errors, statements } = await served.run(
    'query ($where: PostWhere, $orderBy: [PostOrderBy!], $offset: Int) { posts(where: $where, orderBy: $orderBy, offset: $offset) { id } }',
    variables,
  );
  expect(errors).toMatchObject([{ message: expect.stringContaining(message), extensions: { code: 'BAD_USER_INPUT' } }]);
  expect(statements).toEqual([]);
});
