import { setTimeout as sleep } from 'node:timers/promises';
import { GraphQLScalarType } from 'graphql';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ddl, executors, minimalSdl } from '../schema/bind/store.js';
import { type Served, serve } from '../support/engine.js';

let served: Served;
beforeAll(async () => {
  served = await serve(
    `${ddl}
    create table samples (
      id int primary key, big int8, exact numeric, at timestamptz, local timestamp, day date, data jsonb, raw bytea,
      flag bool, states status[], state status, times timestamptz[], span interval
    );
    insert into samples values (1, 9007199254740993, 1.10, '2024-01-01 01:02:03.000004+02', '2024-01-01 01:02:03',
      '2024-02-29', '{"a_b": [1]}', '\\x0102', true, '{open,placed}', 'open', '{2024-01-01Z}', '1 day');`,
    minimalSdl,
  );
});
afterAll(() => served.close());

const types = `
  enum Status { OPEN PLACED }
  type Customer { id: Int! name: String! secret: String! @hidden orders: [Order!]! @list }
  type Order {
    id: Int! status: Status! customer: Customer!
    lines: [OrderLine!]! @list(connection: true, aggregate: true)
    lineCount: Int! @aggregate(of: "lines", function: COUNT)
  }
  type OrderLine { id: Int! quantity: Int! unitPrice: Decimal! product: Product! }
  type Product { id: Int! name: String! }
  type Query { orders: [Order!]! @list order(id: Int!): Order lines: [OrderLine!]! }
`;

describe.each(executors)('%s', (executor) => {
  /** `extra` is SDL to add, or else fields to add to Order. */
  const ask = async (extra: string, resolvers, query: string, config = {}) => {
    const sdl = types + (/^\s*(extend|type|union|scalar)/.test(extra) ? extra : `extend type Order { ${extra} }`);
    const { run } = await served.withSchema(sdl, { resolvers, executor, ...config });
    const { data, errors, statements } = await run(query);
    return { data, errors: errors?.map(({ message }) => message), count: statements.length, statements };
  };
  const column = ({ data }, name: string) => data.orders.map((order) => order[name]);

  describe('@needs', () => {
    const units = 'units: Int! @needs(fields: "lines { quantity }")';
    const sum = ({ lines }) => lines.reduce((total, { quantity }) => total + quantity, 0);

    test('gives exactly its selection, as plain data, hidden columns included', async () => {
      const parents = [];
      const result = await ask(
        'x: Int @needs(fields: "status n: lineCount customer { secret } lines { unitPrice product { name } }")',
        { Order: { x: (parent) => parents.push(parent) } },
        '{ order(id: 2) { id x } }',
      );
      expect(parents).toStrictEqual([
        {
          status: 'PLACED',
          n: 1,
          customer: { secret: 's1' },
          lines: [{ unitPrice: '9.00', product: { name: 'Atlas' } }],
        },
      ]);
      expect(result.count).toBe(5);
    });

    test('without it, a resolver gets the columns of its type', async () => {
      const result = await ask(
        'extend type Customer { x: JSON }',
        { Customer: { x: (parent) => parent } },
        '{ order(id: 3) { customer { x } } }',
      );
      expect(result.data.order.customer.x).toEqual({ id: 2, name: 'Bo', secret: 's2' });
    });

    test('costs nothing unless its field is selected', async () => {
      expect((await ask(units, { Order: { units: sum } }, '{ orders { id } }')).count).toBe(1);
    });

    test('shares a statement with the client at every level when the arguments agree', async () => {
      const result = await ask(
        'x: Int @needs(fields: "lines { product { id } }")',
        { Order: { x: ({ lines }) => lines[0]?.product.id } },
        '{ orders { x lines { id product { name } } } }',
      );
      expect(column(result, 'x')).toEqual([1, 1, null]);
      expect(result.count).toBe(3);
    });

    test('is whole when the client filters the same relation', async () => {
      const result = await ask(
        units,
        { Order: { units: sum } },
        '{ orders { units lines(where: {quantity: {eq: 1}}) { id } } }',
      );
      expect(result.data.orders).toEqual([
        { units: 3, lines: [{ id: 2 }] },
        { units: 5, lines: [] },
        { units: 0, lines: [] },
      ]);
      expect(result.count).toBe(3);
    });

    test('reads other computed fields', async () => {
      const result = await ask(
        `${units} big: Boolean! @needs(fields: "units")`,
        { Order: { units: sum, big: (order) => order.units > 3 } },
        '{ orders { big units } }',
      );
      expect(column(result, 'big')).toEqual([false, true, false]);
      expect(result.count).toBe(2);
    });

    test('gets other computed fields in the form that clients do', async () => {
      const result = await ask(
        'cost: Decimal at: [DateTime] x: JSON @needs(fields: "cost at")',
        { Order: { cost: () => 3, at: () => [new Date(0)], x: ({ cost, at }) => [typeof cost, typeof at[0]] } },
        '{ order(id: 1) { x } }',
      );
      expect(result.data.order.x).toEqual(['string', 'string']);
    });

    test('passes arguments on as variables, given, left out or by default', async () => {
      const result = await ask(
        'x(min: Int, n: Int = 1): Int @needs(fields: "lines(where: {quantity: {gte: $min}}, first: $n) { quantity }")',
        { Order: { x: sum } },
        '{ orders { a: x b: x(min: 3) c: x(n: 5) lines(first: 1) { id } } }',
      );
      expect(['a', 'b', 'c'].map((name) => column(result, name))).toEqual([
        [2, 5, 0],
        [0, 5, 0],
        [3, 5, 0],
      ]);
      expect(result.count).toBe(4);
    });

    test('reads connections and aggregates', async () => {
      const result = await ask(
        'x: JSON @needs(fields: "linesAggregate { sum { quantity } } linesConnection(first: 1) { totalCount nodes { id } }")',
        { Order: { x: (parent) => parent } },
        '{ order(id: 1) { x } }',
      );
      expect(result.data.order.x).toEqual({
        linesAggregate: { sum: { quantity: '3' } },
        linesConnection: { totalCount: 2, nodes: [{ id: 1 }] },
      });
    });

    test('never runs a resolver on a parent with a part missing', async () => {
      const ran = [];
      const risky = ({ id }) => {
        if (id === 2) throw new Error('No price.');
        return id;
      };
      const result = await ask(
        'extend type OrderLine { risky: Int } extend type Order { x: Int @needs(fields: "id lines { risky }") }',
        { OrderLine: { risky }, Order: { x: ({ id }) => ran.push(id) && id } },
        '{ orders { x } }',
      );
      expect(column(result, 'x')).toEqual([null, 2, 3]);
      expect(ran).toEqual([2, 3]);
      expect(result.errors).toEqual(['No price.']);
    });

    test('a resolver that changes its parent changes nothing else', async () => {
      const result = await ask(
        `${units} x: Int @needs(fields: "lines { quantity }")`,
        { Order: { x: ({ lines }) => lines.splice(0).length, units: sum } },
        '{ order(id: 1) { x units lines { id } } }',
      );
      expect(result.data.order).toEqual({ x: 2, units: 3, lines: [{ id: 1 }, { id: 2 }] });
    });
  });

  describe('batch resolvers', () => {
    test('run once a level for each set of arguments, however many aliases and @needs want them', async () => {
      const calls = [];
      const batch = async (parents, { by }) => {
        calls.push([by, parents]);
        return parents.map(({ id }) => id * by);
      };
      const result = await ask(
        'x(by: Int = 2): Int @needs(fields: "id") y: Int @needs(fields: "x")',
        { Order: { x: { batch }, y: ({ x }) => x + 1 } },
        '{ orders { x again: x y other: x(by: 3) } }',
      );
      expect(result.data.orders[2]).toEqual({ x: 6, again: 6, y: 7, other: 9 });
      const parents = [{ id: 1 }, { id: 2 }, { id: 3 }];
      expect(calls).toEqual([
        [2, parents],
        [3, parents],
      ]);
    });

    test('get the children of all parents together, each row once', async () => {
      const calls = [];
      const batch = (parents) => calls.push(parents) && parents.map(({ name }) => name.length);
      const result = await ask(
        'extend type Product { x: Int @needs(fields: "name") }',
        { Product: { x: { batch } } },
        '{ orders { lines { product { x } } } }',
      );
      expect(
        column(result, 'lines')
          .flat()
          .map(({ product }) => product.x),
      ).toEqual([5, 4, 5]);
      expect(calls).toEqual([[{ name: 'Atlas' }, { name: 'Dawn' }]]);
    });

    test.each([
      [() => [1, new Error('Two.'), Promise.resolve(3)], [1, null, 3], ['Two.']],
      [() => [1], [null, null, null], Array(3).fill('The batch resolver of Order.x gave 1 values for 3 parents.')],
      [() => Promise.reject(new Error('Down.')), [null, null, null], ['Down.', 'Down.', 'Down.']],
    ])('fail one parent or all: %s', async (batch, values, errors) => {
      const result = await ask('x: Int', { Order: { x: { batch } } }, '{ orders { x } }');
      expect([column(result, 'x'), result.errors]).toEqual([values, errors]);
    });
  });

  describe('returned rows', () => {
    const names = ({ data }) => data.some.map((order) => order?.customer.name ?? null);
    const some = (resolver, query = '{ some { status customer { name } } }') =>
      ask('extend type Query { some: [Order]! }', { Query: { some: resolver } }, query);

    test('whole rows from Kysely are not read again', async () => {
      const result = await some((_, __, { db }) => db.selectFrom('orders').selectAll().orderBy('id', 'desc').execute());
      expect(result.data.some[1]).toEqual({ status: 'PLACED', customer: { name: 'Ada' } });
      expect([names(result), result.count]).toEqual([['Bo', 'Ada', 'Ada'], 2]);
    });

    test('keys in any form are loaded together, and one with no row is null', async () => {
      const result = await some(() => [{ id: 3 }, 1, Promise.resolve({ id: '2' }), { id: 99 }, null]);
      expect([names(result), result.count]).toEqual([['Bo', 'Ada', 'Ada', null, null], 2]);
    });

    test('an object that is neither says so', async () => {
      expect((await some(() => [{ status: 'OPEN' }, { id: 'x' }])).errors).toEqual([
        'Query.some gave a row of Order with neither the selected fields nor its key (id).',
        'Query.some gave a row of Order with a wrong "id". Expected an integer.',
      ]);
    });

    test('values that went through Kysely or the loaders come out as they do directly', async () => {
      const fields = 'id big exact at local day data raw flag states state times span';
      const result = await ask(
        `type Sample { id: Int! big: BigInt exact: Decimal at: DateTime local: LocalDateTime day: Date data: JSON raw: Bytes
           flag: Boolean states: [Status] state: Status times: [DateTime] span: String }
         extend type Query { direct: [Sample!]! raw: [Sample!]! loaded: [Sample!]! }`,
        {
          Query: {
            raw: (_, __, { db }) => db.selectFrom('samples').selectAll().execute(),
            loaded: (_, __, { loaders }) => loaders.list('Sample', {}, fields),
          },
        },
        `{ direct { ${fields} } raw { ${fields} } loaded { ${fields} } some: raw { ${fields.replace('states', '')} } }`,
      );
      const { states, ...rest } = result.data.direct[0];
      expect([rest.at, rest.big, states]).toEqual([
        '2023-12-31T23:02:03.000004Z',
        '9007199254740993',
        ['OPEN', 'PLACED'],
      ]);
      expect(result.data).toEqual({
        direct: result.data.direct,
        raw: result.data.direct,
        loaded: result.data.direct,
        some: [rest],
      });
    });

    test('rows inside plain types and unions carry on, one statement a type', async () => {
      const hits = [
        { score: 1, item: { __typename: 'Order', id: 1 } },
        { score: 2, item: { __typename: 'Product', id: 2 } },
        { score: 3, item: { __typename: 'Order', id: 3 } },
        { score: 4, item: { __typename: 'Miss', why: 'gone' } },
      ];
      const result = await ask(
        'union Item = Order | Product | Miss type Miss { why: String } type Hit { score: Int item: Item } extend type Query { hits: [Hit!]! }',
        { Query: { hits: () => hits } },
        '{ hits { item { ... on Order { customer { name } } ... on Product { name } ... on Miss { why } } } }',
      );
      expect(result.data.hits.map(({ item }) => item)).toEqual([
        { customer: { name: 'Ada' } },
        { name: 'Dawn' },
        { customer: { name: 'Bo' } },
        { why: 'gone' },
      ]);
      expect(result.count).toBe(3);
    });

    test('__resolveType names the type', async () => {
      const result = await ask(
        'union Item = Order | Product extend type Query { items: [Item!]! }',
        {
          Query: { items: () => [{ id: 1, sku: true }, { id: 1 }] },
          Item: { __resolveType: async ({ sku }) => (sku ? 'Product' : 'Order') },
        },
        '{ items { ... on Order { status } ... on Product { name } } }',
      );
      expect(result.data.items).toEqual([{ name: 'Atlas' }, { status: 'OPEN' }]);
    });

    test('stay batched when each resolver takes its own time', async () => {
      const twin = ({ id }) => sleep(id * 15, { id: 4 - id });
      const result = await ask('twin: Order', { Order: { twin } }, '{ orders { twin { customer { name } } } }');
      expect(column(result, 'twin').map(({ customer }) => customer.name)).toEqual(['Bo', 'Ada', 'Ada']);
      expect(result.count).toBe(3);
    });
  });

  describe('context', () => {
    const withContext = (use, config?) =>
      ask('extend type Query { x: JSON }', { Query: { x: (_, __, context) => use(context) } }, '{ x }', config);

    test('find, findMany and list give plain data', async () => {
      const result = await withContext(({ loaders }) =>
        Promise.all([
          loaders.find('Customer', 1, 'secret'),
          loaders.findMany('Customer', [2, 99, { id: 1 }], 'name orders { id }'),
          loaders.list('Order', { where: { status: { eq: 'OPEN' } }, orderBy: [{ id: 'DESC' }], first: 1 }, 'id'),
        ]),
      );
      expect(result.data.x).toEqual([
        { secret: 's1' },
        [{ name: 'Bo', orders: [{ id: 3 }] }, null, { name: 'Ada', orders: [{ id: 1 }, { id: 2 }] }],
        [{ id: 3 }],
      ]);
      expect(result.count).toBe(3);
    });

    test.each([
      [(loaders) => loaders.find('Ordr', 1, 'id'), 'Did you mean "Order"?'],
      [(loaders) => loaders.find('Order', 1, 'statu'), 'Did you mean "status"?'],
      [(loaders) => loaders.find('Order', { orderId: 1 }, 'id'), '"id" is missing'],
      [(loaders) => loaders.list('Order', { were: {} }, 'id'), 'no argument "were". Did you mean "where"?'],
      [(loaders) => loaders.list('Order', { where: { statu: {} } }, 'id'), 'Did you mean "status"?'],
    ])('misuse is named: %s', async (use, message) => {
      expect((await withContext(({ loaders }) => use(loaders))).errors).toEqual([expect.stringContaining(message)]);
    });

    const many = (resolver) =>
      ask(
        'type Slot { x: JSON } extend type Query { slots: [Slot!]! }',
        { Query: { slots: () => Array.from({ length: 12 }, (_, n) => ({ n })) }, Slot: { x: resolver } },
        '{ slots { x } }',
      );

    test('reads batch when each resolver awaits something first', async () => {
      const result = await many(async ({ n }, _, { loaders }) => {
        await sleep(n * 3);
        return loaders.find('Order', n, 'customer { name }');
      });
      expect(result.data.slots.map(({ x }) => x?.customer.name).slice(0, 5)).toEqual([
        undefined,
        'Ada',
        'Ada',
        'Bo',
        undefined,
      ]);
      expect(result.count).toBe(2);
    });

    test('also when each then makes several reads at once, and one more after', async () => {
      const result = await many(async ({ n }, _, { loaders }) => {
        await sleep(n * 3);
        const both = await Promise.all([loaders.find('Order', n, 'id'), loaders.find('Product', n, 'name')]);
        return [...both, await loaders.find('Customer', n, 'name')];
      });
      expect(result.data.slots[2].x).toEqual([{ id: 2 }, { name: 'Dawn' }, { name: 'Bo' }]);
      expect(result.count).toBe(3);
    });

    test('a read that other resolvers wait for does not wait for them', async () => {
      const memo = {};
      const result = await many((_, __, { loaders }) => (memo.me ??= loaders.find('Customer', 1, 'name')));
      expect([result.data.slots[11].x, result.count]).toEqual([{ name: 'Ada' }, 1]);
    });

    test('a named filter serves where, negation, relations, the loaders and Kysely', async () => {
      const filters = { Order: { waiting: ({ eb }) => eb('status', '=', 'open') } };
      const x = async (_, __, { db, filter, loaders }) => [
        await db
          .selectFrom('orders as o')
          .select('id')
          .where(filter('Order', 'waiting', 'o'))
          .orderBy('id')
          .execute(),
        await loaders.list('Customer', { where: { orders: { every: { waiting: true } } } }, 'id'),
      ];
      const result = await ask(
        'extend type Query { x: JSON }',
        { Query: { x } },
        '{ x a: orders(where: {waiting: true}) { id } b: orders(where: {waiting: false}) { id } }',
        { filters },
      );
      const open = [{ id: 1 }, { id: 3 }];
      expect(result.data).toEqual({ x: [open, [{ id: 2 }, { id: 3 }]], a: open, b: [{ id: 2 }] });
    });

    test('use after the request has ended fails, and runs nothing', async () => {
      const contexts = [];
      await withContext((context) => contexts.push(context) && context.loaders.find('Order', 1, 'id'));
      const [kept] = contexts;
      const before = served.wire.statements.length;
      await expect(kept.loaders.find('Order', 1, 'id')).rejects.toThrow('The request has ended');
      await expect(kept.db.selectFrom('orders').selectAll().execute()).rejects.toThrow('The request has ended');
      expect(served.wire.statements.length).toBe(before);
    });
  });

  test('a custom scalar converts columns, arguments and filters', async () => {
    const Shout = new GraphQLScalarType({
      name: 'Shout',
      serialize: (value) => value.toUpperCase(),
      parseValue: (value) => value.toLowerCase(),
    });
    const result = await ask(
      'scalar Shout type Tag { label: Shout! } extend type Query { tags(label: Shout): [Tag!]! @list }',
      { Shout },
      '{ a: tags(label: "NEW") { label } b: tags(where: {label: {in: ["SALE"]}}) { label } }',
    );
    expect(result.data).toEqual({ a: [{ label: 'NEW' }], b: [{ label: 'SALE' }] });
  });
});
