import { afterAll, beforeAll, expect, test } from 'vitest';
import { type Served, serve } from '../support/engine.js';

const ddl = `
  CREATE TABLE teams (id int PRIMARY KEY, budget int);
  CREATE TABLE players (id int PRIMARY KEY, salary int, team_id int REFERENCES teams);
  INSERT INTO players VALUES (1, 20, NULL), (2, 10, NULL);`;

const schemaWith = (list: string) => `
  type Team { id: Int!  budget: Int @hidden }
  type Player { id: Int!  salary: Int @hidden  team: Team }
  type Query { players: [Player!]! ${list} }`;

let served: Served;
beforeAll(async () => {
  served = await serve(ddl, schemaWith('@list(connection: true)'));
});
afterAll(() => served.close());

test.each([
  ['{salary: DESC}', 'Player.salary'],
  ['[{id: ASC}, {team: {budget: ASC}}]', 'Team.budget'],
])('a connection ordered by %s does not start, since its cursors would show %s', async (order, field) => {
  expect(await served.problemsOf(schemaWith(`@list(connection: true, orderBy: ${order})`))).toEqual([
    `schema.graphql:4:16 Query.players is a connection, whose cursors would reveal the hidden ${field}. Order it by public fields.`,
  ]);
});

test('a plain list may be ordered by a hidden field', async () => {
  const { run } = await served.withSchema(schemaWith('@list(orderBy: {salary: ASC})'));
  expect((await run('{ players { id } }')).data).toEqual({ players: [{ id: 2 }, { id: 1 }] });
});

test("totalCount's statement has a path of its own", async () => {
  const paths: string[] = [];
  const observe = ({ path }: { path: string }) => {
    paths.push(path);
    return () => {};
  };
  await served.run('{ playersConnection { totalCount nodes { id } } }', {}, { observe });
  expect(paths).toEqual(['playersConnection', 'playersConnection.totalCount']);
});
