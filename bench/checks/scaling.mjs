import { ask } from '../harness/client.mjs';
import { tell } from '../harness/lifetime.mjs';
import { measure } from '../harness/load.mjs';
import { median } from '../harness/statistics.mjs';
import { fixed, printSection, table, verdict, verdictTable } from '../report/markdown.mjs';
import { startSheaf } from '../servers/contenders.mjs';
import { prepareShop } from '../suites/shop.mjs';

export const QUERY =
  'query ($first: Int!) { orders(first: $first) { id status lines { quantity unitPrice product { name } } } }';
export const SIZES = [100, 1000, 10_000];

export async function scaling({ postgres, rounds, seconds }) {
  tell('Timing responses of growing size');
  const server = await startSheaf(await prepareShop(postgres.url, SIZES.at(-1) / 1000));
  const sizes = [];
  for (const first of SIZES) {
    const body = { query: QUERY, variables: { first } };
    const { data, bytes } = await ask(server, body);
    if (data.orders.length !== first)
      throw new Error(`${first} orders were asked for, and ${data.orders.length} came.`);
    const objects = data.orders.reduce((sum, { lines }) => sum + 1 + 2 * lines.length, 0);
    sizes.push({ first, body, bytes, objects, times: [] });
  }
  const timing = { seconds, connections: 1 };
  for (const size of sizes) await measure(server, [size], timing);
  for (let round = 0; round < rounds; round++) {
    for (const size of sizes) size.times.push((await measure(server, [size], timing)).p50);
  }
  await server.stop();

  const times = sizes.map((size) => median(size.times));
  const steps = times.map((time, index) => time / times[index - 1]);
  const rows = sizes.map(({ first, objects, bytes }, index) => [
    ...[first, objects, bytes / 1000].map((value) => fixed(value)),
    fixed(times[index], 1),
    fixed(steps[index], 1),
  ]);
  const worst = Math.max(...steps.slice(1));
  printSection(
    'Response size',
    'Orders with their lines and products, one request at a time.',
    table(['orders', 'objects', 'kB', 'p50, ms', 'times the row above'], rows, 0),
    verdictTable([verdict('Ten times the rows takes at most 12 times as long', fixed(worst, 1), worst <= 12)]),
  );
}
