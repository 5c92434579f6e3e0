import { GraphQLFloat, GraphQLSchema, validateSchema } from 'graphql';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { type Served, serve } from '../support/engine.js';

const ddl = `
  CREATE SCHEMA extensions;
  CREATE EXTENSION citext SCHEMA extensions;
  CREATE EXTENSION ltree SCHEMA extensions;
  CREATE EXTENSION hstore SCHEMA extensions;
  CREATE TABLE users (name extensions.citext PRIMARY KEY, path extensions.ltree, tags extensions.hstore);
  CREATE TABLE posts (id int PRIMARY KEY, user_name extensions.citext NOT NULL REFERENCES users);
  CREATE TABLE likes (
    user_name extensions.citext REFERENCES users, post_id int REFERENCES posts, PRIMARY KEY (user_name, post_id));
  INSERT INTO users VALUES ('ann', 'a.b', 'a=>1'), ('Bob', 'a.c', 'a=>2'), ('cy', NULL, NULL);
  INSERT INTO posts VALUES (1, 'ANN'), (2, 'Ann'), (3, 'bob');
  INSERT INTO likes VALUES ('CY', 1), ('BOB', 1);

  CREATE TYPE code;
  CREATE FUNCTION code_in(cstring) RETURNS code LANGUAGE internal IMMUTABLE STRICT AS 'textin';
  CREATE FUNCTION code_out(code) RETURNS cstring LANGUAGE internal IMMUTABLE STRICT AS 'textout';
  CREATE TYPE code (INPUT = code_in, OUTPUT = code_out, LIKE = text, DELIMITER = ':', COLLATABLE = true);
  CREATE CAST (code AS text) WITHOUT FUNCTION AS IMPLICIT;
  CREATE TABLE zones (code code PRIMARY KEY, parent_code code REFERENCES zones);
  INSERT INTO zones VALUES ('a,1', NULL), ('b:2', 'a,1'), ('c', 'b:2');

  CREATE TABLE readings (id int PRIMARY KEY, level float8 NOT NULL, series real[]);
  INSERT INTO readings VALUES (1, 0.5, '{1,NaN}'), (2, 'NaN', NULL), (3, 'Infinity', NULL), (4, '-Infinity', NULL);`;

const sdl = `
  type User { name: String!  path: String  tags: String  posts: [Post!]! @list  liked: [Post!]! @relation(through: "likes") }
  type Post { id: Int!  user: User!  fans: [User!]! @relation(through: "likes") }
  type Zone { code: String!  parent: Zone @relation(from: ["parent_code"]) }
  type Reading { id: Int!  level: Float!  series: [Float] }
  type Query {
    user(name: String!): User @find
    users: [User!]! @list(connection: true, aggregate: true)
    posts: [Post!]! @list
    zones: [Zone!]! @list
    readings: [Reading!]! @list(aggregate: true)
  }
  type Mutation { updateUser(name: String!): User! @update }`;

let served: Served;
beforeAll(async () => {
  served = await serve(ddl, sdl);
});
afterAll(() => served.close());

describe('an extension outside the search path', () => {
  test('joins and finds rows by its own equality', async () => {
    const { data } = await served.run(`{
      user(name: "ANN") { posts { id } one: posts(first: 1) { id } }
      posts { user { name } fans { name } }
      users(where: {liked: {some: {}}}) { name liked { id } }
    }`);
    expect(data).toEqual({
      user: { posts: [{ id: 1 }, { id: 2 }], one: [{ id: 1 }] },
      posts: [
        { user: { name: 'ann' }, fans: [{ name: 'Bob' }, { name: 'cy' }] },
        { user: { name: 'ann' }, fans: [] },
        { user: { name: 'Bob' }, fans: [] },
      ],
      users: [
        { name: 'Bob', liked: [{ id: 1 }] },
        { name: 'cy', liked: [{ id: 1 }] },
      ],
    });
  });

  test.each([
    ['{name: {eq: "BOB"}}', ['Bob']],
    ['{name: {ne: "BOB"}}', ['ann', 'cy']],
    ['{name: {lt: "BOB"}}', ['ann']],
    ['{name: {in: ["ANN", "CY"]}}', ['ann', 'cy']],
    ['{name: {notIn: ["ANN", "CY"]}}', ['Bob']],
    ['{name: {startsWith: "bO"}}', ['Bob']],
    ['{path: {eq: "a.c"}}', ['Bob']],
    ['{path: {like: "a.%"}}', ['ann', 'Bob']],
  ])('filters by %s', async (where, names) => {
    const { data } = await served.run(`{ users(where: ${where}) { name } }`);
    expect(data).toEqual({ users: names.map((name) => ({ name })) });
  });

  test.each(['name', 'path', 'tags'])('pages in the order of %s', async (field) => {
    const page = `query ($after: String) {
      usersConnection(orderBy: {${field}: ASC}, first: 1, after: $after) { nodes { name } pageInfo { endCursor } } }`;
    let after: string | undefined;
    for (const name of ['ann', 'Bob', 'cy']) {
      const { nodes, pageInfo } = (await served.run(page, { after })).data.usersConnection;
      expect(nodes).toEqual([{ name }]);
      after = pageInfo.endCursor;
    }
  });

  test('takes its own minimum', async () => {
    const { data } = await served.run('{ usersAggregate { min { name } } }');
    expect(data.usersAggregate.min.name).toBe('ann');
  });

  test('finds the row to update', async () => {
    const { data } = await served.run('mutation { updateUser(name: "BOB", patch: {path: "a.c"}) { name } }');
    expect(data).toEqual({ updateUser: { name: 'Bob' } });
  });
});

test('a type whose arrays are not separated by commas works in "in" and as a key', async () => {
  const { data } = await served.run('{ zones(where: {code: {in: ["b:2", "c"]}}) { parent { code } } }');
  expect(data).toEqual({ zones: [{ parent: { code: 'a,1' } }, { parent: { code: 'b:2' } }] });
});

describe('NaN and infinity under Float', () => {
  test.each([{}, { executor: 'graphql-js' as const }])(
    'are sent as PostgreSQL spells them, with %o',
    async (config) => {
      const { run } = await served.withSchema(sdl, config);
      const { data, errors } = await run(
        `query ($least: Float) {
        readings { level series }
        readingsAggregate(where: {level: {gt: $least}}) { sum { level } min { level } }
      }`,
        { least: 1 },
      );
      expect(errors).toBeUndefined();
      expect(data).toEqual({
        readings: [
          { level: 0.5, series: [1, 'NaN'] },
          { level: 'NaN', series: null },
          { level: 'Infinity', series: null },
          { level: '-Infinity', series: null },
        ],
        readingsAggregate: { sum: { level: 'NaN' }, min: { level: 'Infinity' } },
      });
    },
  );

  test('reach business logic as numbers', async () => {
    const { run } = await served.withSchema(
      'type Reading { level: Float!  broken: Boolean! @needs(fields: "level") } type Query { readings: [Reading!]! }',
      { resolvers: { Reading: { broken: ({ level }) => Number.isNaN(level) } } },
    );
    const { data } = await run('{ readings(first: 2) { broken } }');
    expect(data.readings).toEqual([{ broken: false }, { broken: true }]);
  });

  test("leave graphql-js's Float alone, and the schema sound", () => {
    expect(() => GraphQLFloat.serialize(Number.NaN)).toThrow('Float cannot represent');
    expect(validateSchema(new GraphQLSchema({ ...served.engine.schema.toConfig(), assumeValid: false }))).toEqual([]);
  });
});
