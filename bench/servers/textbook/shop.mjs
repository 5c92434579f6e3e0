import { groupedBy, list, manyBy, oneBy } from './loaders.mjs';

export const typeDefs = `
  enum OrderStatus { OPEN, PLACED, SHIPPED, CANCELLED }
  enum SortDirection { ASC, DESC }
  input OrderStatusFilter { eq: OrderStatus! }
  input OrderWhere { status: OrderStatusFilter! }
  input OrderOrderBy { createdAt: SortDirection! }

  type Order {
    id: Int!
    status: OrderStatus!
    reference: String
    createdAt: String!
    customer: Customer!
    lines: [OrderLine!]!
    total: String!
    canBeExtended: Boolean!
  }
  type OrderLine { quantity: Int!, unitPrice: String!, product: Product! }
  type Customer { id: Int!, person: Person, displayName: String!, orders(first: Int): [Order!]! }
  type Person { firstName: String!, lastName: String! }
  type Product { name: String!, category: Category! }
  type Category { name: String!, discounts: [Discount!]! }
  type Discount { code: String!, percent: String!, categories: [Category!]! }

  type PageInfo { hasNextPage: Boolean! }
  type OrderEdge { cursor: String!, node: Order! }
  type OrderConnection { totalCount: Int!, pageInfo: PageInfo!, edges: [OrderEdge!]! }

  type Query {
    order(id: Int!): Order
    orders(first: Int): [Order!]!
    ordersConnection(first: Int!, where: OrderWhere!, orderBy: [OrderOrderBy!]!): OrderConnection!
    customers(first: Int): [Customer!]!
    categories: [Category!]!
  }
`;

function throughDiscounts(db, key, table, targetKey) {
  return groupedBy(key, (keys) =>
    db
      .selectFrom(table)
      .innerJoin('categoryDiscounts', targetKey, 'id')
      .selectAll(table)
      .select(key)
      .where(key, 'in', keys)
      .orderBy('id'),
  );
}

export const createLoaders = (db) => ({
  order: oneBy(db, 'orders', 'id'),
  customer: oneBy(db, 'customers', 'id'),
  person: oneBy(db, 'people', 'customerId'),
  store: oneBy(db, 'stores', 'customerId'),
  product: oneBy(db, 'products', 'id'),
  category: oneBy(db, 'categories', 'id'),
  ordersOfCustomer: manyBy(db, 'orders', 'customerId', 'id'),
  linesOfOrder: manyBy(db, 'orderLines', 'orderId', 'id'),
  discountsOfCategory: throughDiscounts(db, 'categoryId', 'discounts', 'discountId'),
  categoriesOfDiscount: throughDiscounts(db, 'discountId', 'categories', 'categoryId'),
});

async function ordersConnection(_, { first, where, orderBy }, { db }) {
  const matching = db.selectFrom('orders').where('status', '=', where.status.eq);
  const ordered = matching.orderBy('createdAt', orderBy[0].createdAt.toLowerCase()).orderBy('id');
  const rows = await ordered
    .selectAll()
    .limit(first + 1)
    .execute();
  const cursorOf = ({ createdAt, id }) => Buffer.from(JSON.stringify([createdAt, id])).toString('base64');
  return {
    totalCount: async () => Number((await matching.select(db.fn.countAll().as('count')).executeTakeFirst()).count),
    pageInfo: { hasNextPage: rows.length > first },
    edges: rows.slice(0, first).map((node) => ({ cursor: cursorOf(node), node })),
  };
}

export const resolvers = {
  OrderStatus: { OPEN: 'open', PLACED: 'placed', SHIPPED: 'shipped', CANCELLED: 'cancelled' },
  Query: {
    order: (_, { id }, { loaders }) => loaders.order.load(id),
    orders: (_, { first }, { db }) => list(db, 'orders', 'id', first).execute(),
    ordersConnection,
    customers: (_, { first }, { db }) => list(db, 'customers', 'id', first).execute(),
    categories: (_, __, { db }) => list(db, 'categories', 'id').execute(),
  },
  Order: {
    createdAt: ({ createdAt }) => createdAt.toISOString(),
    customer: ({ customerId }, _, { loaders }) => loaders.customer.load(customerId),
    lines: ({ id }, _, { loaders }) => loaders.linesOfOrder.load(id),
    canBeExtended: async ({ id }, _, { loaders }) => (await loaders.linesOfOrder.load(id)).length < 10,
    async total({ id }, _, { loaders }) {
      const lines = await loaders.linesOfOrder.load(id);
      return (lines.reduce((sum, line) => sum + line.quantity * Math.round(line.unitPrice * 100), 0) / 100).toFixed(2);
    },
  },
  OrderLine: { product: ({ productId }, _, { loaders }) => loaders.product.load(productId) },
  Customer: {
    person: ({ id }, _, { loaders }) => loaders.person.load(id),
    orders: async ({ id }, { first }, { loaders }) => (await loaders.ordersOfCustomer.load(id)).slice(0, first),
    async displayName({ id }, _, { loaders }) {
      const [person, store] = await Promise.all([loaders.person.load(id), loaders.store.load(id)]);
      return person ? `${person.firstName} ${person.lastName}` : (store?.name ?? `Customer ${id}`);
    },
  },
  Product: { category: ({ categoryId }, _, { loaders }) => loaders.category.load(categoryId) },
  Category: { discounts: ({ id }, _, { loaders }) => loaders.discountsOfCategory.load(id) },
  Discount: { categories: ({ id }, _, { loaders }) => loaders.categoriesOfDiscount.load(id) },
};
