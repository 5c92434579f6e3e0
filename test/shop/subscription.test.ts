import { createClient } from 'graphql-ws';
import { expect, onTestFinished, test, vi } from 'vitest';
import WebSocket from 'ws';
import { tabs } from '../../examples/shop/tabs.js';
import { openShop } from './open-shop.js';

function tabOf(name: string) {
  const tab = tabs.find(({ query }) => query.includes(` ${name}(`));
  if (!tab) throw new Error(`There is no tab ${name}.`);
  return { query: tab.query, variables: tab.variables as Record<string, unknown> };
}

test("the playground's OrderChanged tab hears its AddLine tab, and changes made by plain SQL", async () => {
  const shop = await openShop();
  const client = createClient({ url: shop.url.replace('http', 'ws'), webSocketImpl: WebSocket });
  onTestFinished(async () => {
    await client.dispose();
    await shop.close();
  });
  const events: unknown[] = [];
  const keep = (event: unknown) => events.push(event);
  client.subscribe(tabOf('OrderChanged'), { next: keep, error: keep, complete() {} });
  const patiently = { timeout: 30_000, interval: 200 };

  // The protocol does not say when a subscription has begun, so touch the order until it answers.
  await vi.waitFor(async () => {
    await shop.query('UPDATE shop.orders SET version = version WHERE id = 1');
    expect(events).not.toEqual([]);
  }, patiently);

  const { query, variables } = tabOf('AddLine');
  const { total } = (await shop.run(query, variables)).data.addOrderLine;
  const latest = (orderChanged: object) =>
    vi.waitFor(() => expect(events.at(-1)).toMatchObject({ data: { orderChanged } }), patiently);
  await latest({ version: 2, total });

  await shop.query('DELETE FROM shop.order_lines WHERE order_id = 1');
  await latest({ version: 2, total: '0.00', lines: [] });
});
