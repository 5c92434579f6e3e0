import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import type { Page } from 'playwright-core';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { openShop, type Shop } from '../shop/open-shop.js';
import { eventually, pageOpener } from '../support/browser.js';
import { freePort } from '../support/postgres.js';

const script = fileURLToPath(new URL('../../examples/order-browser/serve.mjs', import.meta.url));
const stopping = new AbortController();

function run(env: Record<string, string>) {
  const child = spawn(process.execPath, [script], { env: { ...process.env, PORT: '0', ...env } });
  stopping.signal.addEventListener('abort', () => child.kill());
  return child;
}

async function serve(shopUrl: string) {
  const child = run({ SHOP_URL: shopUrl });
  const [line] = await Promise.race([once(child.stdout, 'data'), once(child, 'exit')]);
  const address = /http:\S+/.exec(String(line))?.[0];
  if (!address) throw new Error(await text(child.stderr));
  return address;
}

const open = pageOpener();
let shop: Shop;
let url: string;
beforeAll(async () => {
  shop = await openShop();
  url = await serve(shop.url);
});
afterAll(() => {
  stopping.abort();
  return shop.close();
});

async function openOrder(page: Page, id: number) {
  const order = page.getByRole('group', { name: `Order ${id}`, exact: true });
  await order.locator('summary').click();
  await order.getByRole('option').first().waitFor({ state: 'attached' });
  return order;
}

const linesOf = (id: number) =>
  shop.query(
    `SELECT name, quantity::text, unit_price::text, (quantity * unit_price)::text AS amount
     FROM shop.order_lines line JOIN shop.products ON products.id = product_id WHERE order_id = $1 ORDER BY line.id`,
    [id],
  );

test('pages through the orders, and reads no product until an order is opened', async () => {
  shop.wire.reset();
  const page = await open(url);
  const status = () => page.getByRole('status').textContent();
  await eventually(status).toBe('20 of 1000');
  await page.getByRole('button', { name: 'Show more' }).click();
  await eventually(status).toBe('40 of 1000');
  const ids = await page.locator('summary > :first-child').allTextContents();
  expect(ids).toEqual(Array.from({ length: 40 }, (_, index) => `#${index + 1}`));
  const productReads = () => shop.wire.statements.filter(({ sql }) => sql.includes('"products"'));
  expect(productReads()).toHaveLength(0);

  const order = await openOrder(page, 33);
  expect(await order.locator('td').allTextContents()).toEqual((await linesOf(33)).flatMap(Object.values));
  // The lines' products, and the form's choices.
  expect(productReads()).toHaveLength(2);
});

test('adds lines until the rule refuses one, and shows its message', async () => {
  const order = await openOrder(await open(url), 1);
  const add = order.getByRole('button', { name: 'Add line' });
  await order.getByLabel('Quantity').fill('3');
  for (let lines = (await linesOf(1)).length + 1; lines <= 10; lines++) {
    await order.getByLabel('Product').selectOption(String(lines + 40));
    await add.click();
    await eventually(() => order.locator('tbody tr').count()).toBe(lines);
  }
  const stored = await linesOf(1);
  expect(stored.at(-1)).toMatchObject({ name: expect.stringMatching(/ 50$/), quantity: '3' });
  expect(await order.locator('td').allTextContents()).toEqual(stored.flatMap(Object.values));
  const [sum] = await shop.query('SELECT sum(quantity * unit_price)::text FROM shop.order_lines WHERE order_id = 1');
  expect((await order.locator('summary > *').allTextContents()).slice(3)).toEqual(['10 lines', sum?.sum]);

  await order.getByLabel('Product').selectOption('60');
  await add.click();
  expect(await order.getByRole('alert').textContent()).toBe('An order has at most 10 lines.');
  expect(await linesOf(1)).toEqual(stored);
  expect(await order.locator('tbody tr').count()).toBe(10);
});

test('shows why a placed order cannot change', async () => {
  const order = await openOrder(await open(url), 2);
  await order.getByRole('button', { name: 'Add line' }).click();
  expect(await order.getByRole('alert').textContent()).toBe('Order 2 is PLACED, and only OPEN orders can change.');
});

test('says so when the shop is not running', async () => {
  const absent = `http://127.0.0.1:${await freePort()}/graphql`;
  const page = await open(await serve(absent), { expectedErrors: /status of 502/ });
  expect(await page.getByRole('alert').textContent()).toContain(`The shop does not answer at ${absent}.`);
});

test('refuses a port in use with one line', async () => {
  const { port } = new URL(url);
  const child = run({ PORT: port, SHOP_URL: shop.url });
  const [message, [code]] = await Promise.all([text(child.stderr), once(child, 'exit')]);
  expect([code, message]).toEqual([1, `Cannot listen on port ${port} (EADDRINUSE). Choose another with PORT.\n`]);
});
