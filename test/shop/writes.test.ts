import { afterAll, beforeAll, expect, test } from 'vitest';
import { openShop, type Shop } from './open-shop.js';

let shop: Shop;
beforeAll(async () => {
  shop = await openShop();
  await shop.query("UPDATE shop.products SET price = ('{0.10, 0.20, 9999999999.99}'::numeric[])[id] WHERE id <= 3");
});
afterAll(() => shop?.close());

const linesOf = (count: number) => Array.from({ length: count }, (_, index) => ({ productId: index + 1, quantity: 1 }));
const create = (lines: object[]) => shop.call('CreateOrder', { input: { customerId: 1, lines: { create: lines } } });
const newOrder = async (count: number) => (await create(linesOf(count))).data.createOrder;
const stored = () =>
  shop.query(`SELECT (SELECT md5(string_agg(o::text, '' ORDER BY id)) FROM shop.orders o) AS orders,
    (SELECT md5(string_agg(l::text, '' ORDER BY id)) FROM shop.order_lines l) AS lines`);

test('an order is created with its lines, at the prices of the day', async () => {
  const order = await newOrder(2);
  expect(order).toMatchObject({
    status: 'OPEN',
    version: 1,
    total: '0.30',
    lines: [{ unitPrice: '0.10' }, { unitPrice: '0.20' }],
  });
  expect(
    await shop.query('SELECT unit_price FROM shop.order_lines WHERE order_id = $1 ORDER BY id', [order.id]),
  ).toEqual([{ unit_price: '0.10' }, { unit_price: '0.20' }]);
});

test('ten lines take as many statements as one', async () => {
  const counts = [];
  for (const count of [1, 10]) {
    shop.wire.reset();
    expect((await newOrder(count)).lines).toHaveLength(count);
    counts.push(shop.wire.statements.length);
  }
  expect(counts[1]).toBe(counts[0]);
});

test('a total is exact beyond what a double holds', async () => {
  const { data } = await create([{ productId: 3, quantity: 2_000_000_001 }]);
  expect(data.createOrder.total).toBe('20000000009979999999.99');
});

test('lines are added and removed, and each change advances the version', async () => {
  const { id: orderId, lines } = await newOrder(1);
  const added = await shop.call('AddOrderLine', { orderId, productId: 2, quantity: 3 });
  expect(added.data.addOrderLine).toMatchObject({ version: 2, total: '0.70' });
  const removed = await shop.call('RemoveOrderLine', { orderId, lineId: lines[0].id });
  expect(removed.data.removeOrderLine).toMatchObject({ version: 3, total: '0.60', lines: [{ productId: 2 }] });
});

test("a line that changes product takes that product's price", async () => {
  const { id, lines } = await newOrder(1);
  const patch = { lines: { update: [{ id: lines[0].id, patch: { productId: 2 } }] } };
  const { data } = await shop.call('UpdateOrder', { id, version: 1, patch });
  expect(data.updateOrder.total).toBe('0.20');
});

test('a placed order is due in a week, and changes no more', async () => {
  const { id: orderId, lines } = await newOrder(1);
  expect((await shop.call('PlaceOrder', { orderId })).data.placeOrder).toMatchObject({ status: 'PLACED', version: 2 });
  expect(
    await shop.query("SELECT due_on - (placed_at AT TIME ZONE 'UTC')::date AS days FROM shop.orders WHERE id = $1", [
      orderId,
    ]),
  ).toEqual([{ days: 7 }]);
  const before = await stored();
  for (const refused of [
    await shop.call('AddOrderLine', { orderId, productId: 1, quantity: 1 }),
    await shop.call('RemoveOrderLine', { orderId, lineId: lines[0].id }),
    await shop.call('UpdateOrder', { id: orderId, version: 2, patch: { reference: 'late' } }),
    await shop.call('PlaceOrder', { orderId }),
  ]) {
    expect(refused).toMatchObject({
      data: null,
      code: 'RULE_VIOLATION',
      message: `Order ${orderId} is PLACED, and only OPEN orders can change.`,
    });
  }
  expect(await stored()).toEqual(before);
});

test('an empty order cannot be placed', async () => {
  const order = await newOrder(0);
  expect(order.total).toBe('0.00');
  expect(await shop.call('PlaceOrder', { orderId: order.id })).toMatchObject({ code: 'RULE_VIOLATION' });
});

test.each([
  ['no such order', 'AddOrderLine', { orderId: 999_999, productId: 1, quantity: 1 }, 'NOT_FOUND'],
  ['no such product', 'AddOrderLine', { orderId: 1, productId: 999_999, quantity: 1 }, 'NOT_FOUND'],
  ['no quantity', 'AddOrderLine', { orderId: 1, productId: 1, quantity: 0 }, 'CONSTRAINT_VIOLATION'],
  ['a full order', 'AddOrderLine', { orderId: 97, productId: 1, quantity: 1 }, 'RULE_VIOLATION'],
  ["another order's line", 'RemoveOrderLine', { orderId: 5, lineId: 1 }, 'NOT_FOUND'],
  ['no such customer', 'CreateOrder', { input: { customerId: 999_999 } }, 'CONSTRAINT_VIOLATION'],
  ['eleven lines', 'CreateOrder', { input: { customerId: 1, lines: { create: linesOf(11) } } }, 'RULE_VIOLATION'],
  [
    'a failure in the last nested child',
    'CreateOrder',
    { input: { customerId: 1, lines: { create: [...linesOf(9), { productId: 1, quantity: -1 }] } } },
    'CONSTRAINT_VIOLATION',
  ],
  [
    "a price of the client's own",
    'CreateOrder',
    { input: { customerId: 1, lines: { create: [{ productId: 1, quantity: 1, unitPrice: '0' }] } } },
    'BAD_USER_INPUT',
  ],
  [
    "a status of the client's own",
    'UpdateOrder',
    { id: 1, version: 1, patch: { status: 'SHIPPED' } },
    'BAD_USER_INPUT',
  ],
])('%s is refused, and nothing is stored', async (_, operation, variables, code) => {
  const before = await stored();
  const result = await shop.call(operation, variables);
  expect(result.code).toBe(code);
  expect(result.data ?? null).toBeNull();
  expect(await stored()).toEqual(before);
});

test('40 concurrent additions leave exactly 10 lines', async () => {
  const { id: orderId } = await newOrder(0);
  const results = await Promise.all(
    Array.from({ length: 40 }, () => shop.call('AddOrderLine', { orderId, productId: 1, quantity: 1 })),
  );
  expect(results.flatMap(({ message }) => message ?? [])).toEqual(Array(30).fill('An order has at most 10 lines.'));
  expect(
    await shop.query(
      'SELECT version, (SELECT count(*)::int FROM shop.order_lines WHERE order_id = $1) AS lines FROM shop.orders WHERE id = $1',
      [orderId],
    ),
  ).toEqual([{ version: 11, lines: 10 }]);
});

test('of 20 concurrent updates from one version, exactly one wins', async () => {
  const { id, version } = await newOrder(1);
  const results = await Promise.all(
    Array.from({ length: 20 }, (_, index) =>
      shop.call('UpdateOrder', { id, version, patch: { reference: `${index}` } }),
    ),
  );
  expect(results.flatMap(({ code }) => code ?? [])).toEqual(Array(19).fill('CONFLICT'));
  expect(await shop.query('SELECT version, reference FROM shop.orders WHERE id = $1', [id])).toEqual([
    { version: 2, reference: `${results.findIndex(({ code }) => !code)}` },
  ]);
});
