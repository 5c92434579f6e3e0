import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ddl, executors, minimalSdl } from '../schema/bind/store.js';
import { type Served, serve } from '../support/engine.js';

let served: Served;
beforeAll(async () => {
  served = await serve(
    `${ddl}
    create function lines_over(o orders, least_quantity int) returns setof order_lines stable language sql
      as $$ select * from order_lines where order_id = o.id and quantity >= least_quantity order by quantity $$;
    create function quantities(o orders) returns setof int stable language sql
      as $$ select quantity from order_lines where order_id = o.id order by 1 $$;
    create function latest_order(c customers) returns orders stable language sql
      as $$ select * from orders where customer_id = c.id order by id desc limit 1 $$;
    create function best_sale(out product_id int, out sold int) stable language sql as $$ select 1, 7 $$;
    create function add(int, int) returns int immutable language sql as $$ select $1 + $2 $$;
    create function add(text, text) returns text immutable language sql as $$ select $1 || $2 $$;
    create function span(low int default 1, high int default 3) returns int[] immutable language sql as $$ select array[low, high] $$;
    create function next_status(s status) returns status immutable language sql as $$ select 'placed'::status $$;
    create function rename_tag(tag_id int, new_label text) returns tags language sql
      as $$ update tags set label = new_label where id = tag_id returning * $$;`,
    minimalSdl,
  );
});
afterAll(() => served.close());

const sdl = `
  enum Status { OPEN PLACED }
  type Customer {
    id: Int! name: String! profile: Profile latestOrder: Order @function
    totals: CustomerTotal @relation(from: ["id"], to: ["customer_id"])
    twice: String @function(name: "repeated", columns: ["name"])
    repeated(times: Int): String @function(columns: ["name"])
    orderCount: Int! @sql(expression: "select count(*) from orders o where o.customer_id = $row.id")
    shout: String! @sql(expression: "upper(name) -- loud")
  }
  type Profile { bio: String }
  type CustomerTotal @table(key: ["customer_id"]) { customerId: Int! orders: Int! customer: Customer @relation(from: ["customer_id"]) }
  type Order {
    id: Int! lines(quantity: [Int!]): [OrderLine!]! events: [Event!]!
    linesOver(leastQuantity: Int! = 1, first: Int = 5): [OrderLine!]! @function @list(aggregate: true, connection: true)
    countOver(leastQuantity: Int!): Int! @aggregate(of: "linesOver", function: COUNT)
    quantities: [Int!]! @function
    cheapest: OrderLine @pick(of: "lines", orderBy: {unitPrice: ASC})
    cheapestPair: OrderLine @pick(of: "lines", where: {quantity: {gte: 2}}, orderBy: {unitPrice: ASC})
    units: Int! @aggregate(of: "lines", function: SUM, field: "quantity")
    total: Decimal @aggregate(of: "lines", function: SUM, field: "lineTotal")
  }
  type Event @table(schema: "audit") { id: Int! }
  type OrderLine { id: Int! quantity: Int! unitPrice: Decimal! lineTotal: Decimal! @function }
  type Product { id: Int! name: String! attributes: JSON topic: String @column(name: "attributes", path: ["topics", "0"]) }
  type Sale { sold: Int! product: Product @relation(from: ["product_id"]) }
  type Tag { id: Int! label: String! }
  type Query {
    customers: [Customer!]! @list orders: [Order!]! lines: [OrderLine!]! @list
    customerTotal(customerId: Int!): CustomerTotal
    searchProducts(text: String!): [Product!]! @function @list
    sales: [Sale!]! @function @list bestSale: Sale @function
    sum(a: Int!, b: Int!): Int @function(name: "add") join(a: String!, b: String): String @function(name: "add")
    span(low: Int, high: Int): [Int!] @function nextStatus(s: Status!): Status @function
  }
  type Mutation { renameTag(tagId: Int!, newLabel: String!): Tag @function }
`;

const ids = (...values: number[]) => values.map((id) => ({ id }));
const each = (root: string, field: string, values: unknown[]) => ({
  [root]: values.map((value) => ({ [field]: value })),
});

describe.each(executors)('%s', (executor) => {
  test.each([
    ['{ customers { totals { orders } } }', 2, each('customers', 'totals', [{ orders: 2 }, { orders: 1 }, null])],
    ['{ customerTotal(customerId: 2) { customer { name } } }', 2, { customerTotal: { customer: { name: 'Bo' } } }],
    ['{ customers { profile { bio } } }', 2, each('customers', 'profile', [{ bio: 'First' }, null, null])],
    ['{ orders { events { id } } }', 2, each('orders', 'events', [[], ids(1), []])],
    ['{ orders { lines(quantity: [1, 5]) { id } } }', 2, each('orders', 'lines', [ids(2), ids(3), []])],
    [
      '{ customers(where: {orderCount: {gt: 0}}, orderBy: {shout: DESC}) { shout } }',
      1,
      each('customers', 'shout', ['BO', 'ADA']),
    ],
    ['{ customers { twice } }', 1, each('customers', 'twice', ['AdaAda', 'BoBo', 'CyCy'])],
    [
      '{ customers(first: 1) { a: repeated b: repeated(times: 3) } }',
      3,
      { customers: [{ a: 'AdaAda', b: 'AdaAdaAda' }] },
    ],
    ['{ lines(where: {lineTotal: {gt: "5"}}) { lineTotal } }', 1, each('lines', 'lineTotal', ['21.00', '45.00'])],
    ['{ customers { latestOrder { id } } }', 2, each('customers', 'latestOrder', [...ids(2, 3), null])],
    ['{ orders { quantities } }', 2, each('orders', 'quantities', [[1, 2], [5], []])],
    ['{ orders { linesOver { id } } }', 2, each('orders', 'linesOver', [ids(2, 1), ids(3), []])],
    [
      '{ orders { linesOver(first: 1, orderBy: {id: ASC}) { id } } }',
      2,
      each('orders', 'linesOver', [ids(1), ids(3), []]),
    ],
    ['{ orders { countOver(leastQuantity: 2) } }', 2, each('orders', 'countOver', [1, 1, 0])],
    [
      '{ orders { a: linesOverAggregate { count } } }',
      2,
      each('orders', 'a', [{ count: 2 }, { count: 1 }, { count: 0 }]),
    ],
    [
      '{ orders { a: linesOverConnection(last: 1) { nodes { id } } } }',
      2,
      each('orders', 'a', [{ nodes: ids(2) }, { nodes: ids(3) }, { nodes: [] }]),
    ],
    ['{ orders { cheapest { id } } }', 2, each('orders', 'cheapest', [...ids(2, 3), null])],
    ['{ orders { cheapestPair { id } } }', 2, each('orders', 'cheapestPair', [...ids(1, 3), null])],
    [
      '{ orders { units total } }',
      2,
      {
        orders: [
          { units: 3, total: '25.00' },
          { units: 5, total: '45.00' },
          { units: 0, total: null },
        ],
      },
    ],
    ['{ searchProducts(text: "L") { topic } }', 1, each('searchProducts', 'topic', [null, 'maps'])],
    ['{ searchProducts(text: "a", where: {id: {lt: 3}}, first: 1) { id } }', 1, { searchProducts: ids(2) }],
    [
      '{ sales(orderBy: {sold: ASC}) { product { name } } }',
      2,
      each('sales', 'product', [{ name: 'Dawn' }, { name: 'Atlas' }]),
    ],
    ['{ bestSale { sold } }', 1, { bestSale: { sold: 7 } }],
    ['{ sum(a: 1, b: 2) join(a: "1", b: "2") none: join(a: "1") }', 3, { sum: 3, join: '12', none: null }],
    ['{ span a: span(high: 9) }', 2, { span: [1, 3], a: [1, 9] }],
    ['{ nextStatus(s: OPEN) }', 1, { nextStatus: 'PLACED' }],
    [
      'mutation { a: renameTag(tagId: 1, newLabel: "x") { label } b: renameTag(tagId: 9, newLabel: "x") { label } }',
      2,
      { a: { label: 'x' }, b: null },
    ],
  ])('%s', async (query, count, expected) => {
    const { data, errors, statements } = await (await served.withSchema(sdl, { executor })).run(query);
    expect({ data, errors, count: statements.length }).toEqual({ data: expected, count });
  });
});
