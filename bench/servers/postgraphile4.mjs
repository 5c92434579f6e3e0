import { createServer } from 'node:http';
import pg from 'pg';
import postgraphile4 from 'postgraphile4';

const { schema, pool } = JSON.parse(process.argv[2]);

// Its query cache and prepared statements are on by default. With no role or settings, a query has no transaction.
const handler = postgraphile4.postgraphile(new pg.Pool(pool), schema, {
  disableQueryLog: true,
  graphiql: false,
  watchPg: false,
  simpleCollections: 'both',
  dynamicJson: true,
  setofFunctionsContainNulls: false,
  legacyRelations: 'omit',
  extendedErrors: ['errcode'],
});

await handler.getGraphQLSchema();
createServer(handler).listen(Number(process.env.PORT), '127.0.0.1');
