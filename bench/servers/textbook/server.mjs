import { ApolloServer } from '@apollo/server';
import { startStandaloneServer } from '@apollo/server/standalone';
import { CamelCasePlugin, Kysely, PostgresDialect } from 'kysely';
import pg from 'pg';
import * as chinook from './chinook.mjs';
import * as shop from './shop.mjs';

const { suite, schema, pool } = JSON.parse(process.argv[2]);
const { typeDefs, resolvers, createLoaders } = { chinook, shop }[suite];

const dialect = new PostgresDialect({ pool: new pg.Pool(pool) });
const db = new Kysely({ dialect, plugins: [new CamelCasePlugin()] }).withSchema(schema);

await startStandaloneServer(new ApolloServer({ typeDefs, resolvers, stopOnTerminationSignals: false }), {
  listen: { host: '127.0.0.1', port: Number(process.env.PORT) },
  context: async () => ({ db, loaders: createLoaders(db) }),
});
