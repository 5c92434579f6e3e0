import { readFileSync } from 'node:fs';
import { connect, createSheaf } from 'sheafql';
import { prepareShop } from '../../examples/shop/database/prepare.js';
import config from '../../examples/shop/sheaf.config.js';
import { createDatabase } from '../support/postgres.js';
import { recordStatements } from '../support/wire.js';

export type Shop = Awaited<ReturnType<typeof openShop>>;

const operations = ['orders', 'customers']
  .map((name) => readFileSync(new URL(`../../examples/shop/operations/${name}.graphql`, import.meta.url), 'utf8'))
  .join('\n');

export function clientOf(url: string, token?: string) {
  async function post(body: object) {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) },
      body: JSON.stringify(body),
    });
    const { data, errors } = JSON.parse(await response.text());
    return { data, errors, code: errors?.[0].extensions.code, message: errors?.[0].message };
  }
  return {
    run: (query: string, variables?: unknown) => post({ query, variables }),
    /** One of the example's own client operations. */
    call: (operationName: string, variables?: object) => post({ query: operations, operationName, variables }),
  };
}

export async function prepare(url: string, options?: Parameters<typeof prepareShop>[1]) {
  const database = await connect(url);
  await prepareShop(database, options).finally(() => database.close());
}

/** The default shop over HTTP, on a database of its own whose statements are recorded. */
export async function openShop() {
  const database = await createDatabase();
  await prepare(database.url);
  const wire = await recordStatements(database.url);
  const warnings: string[] = [];
  const sheaf = await createSheaf(
    { ...config, database: wire.url, log: 'silent', pool: { waitMs: 30_000 } },
    { onWarning: (warning) => warnings.push(warning) },
  );
  const { url } = await sheaf.listen({ port: 0 });
  return {
    ...clientOf(url),
    url,
    wire,
    warnings,
    schema: sheaf.schema,
    query: database.query,
    async close() {
      await sheaf.close();
      await wire.close();
      await database.drop();
    },
  };
}
