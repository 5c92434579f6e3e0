import { sql } from 'kysely';
import { SheafError } from 'sheafql';
import { customerIdOf, signToken } from './access.js';
import type { Resolvers } from './generated/server.js';
import { totalOf } from './money.js';
import { verifyPassword } from './passwords.js';
import { MAX_LINES } from './rules.js';

const SHIPS_WITHIN_MS = 7 * 24 * 60 * 60 * 1000;

/** Columns, relations, filters and pages need no resolver. Each parent here has just what its `@needs` declares. */
export const resolvers: Resolvers = {
  Order: {
    canBeExtended: (order) => order.lineCount < MAX_LINES,
    total: (order) => totalOf(order.lines),
  },

  Customer: {
    displayName: ({ id, person, store }) =>
      person ? `${person.firstName} ${person.lastName}` : (store?.name ?? `Customer ${id}`),
  },

  Product: {
    // No foreign key leads there, so one hand-written statement serves all the products of a level.
    boughtWith: {
      async batch(products, _, { db }) {
        const { rows } = await sql<{ own: number; other: number }>`
          SELECT DISTINCT ON (own.product_id) own.product_id AS own, other.product_id AS other
          FROM shop.order_lines own
          JOIN shop.order_lines other ON other.order_id = own.order_id AND other.product_id <> own.product_id
          WHERE own.product_id = ANY(${products.map(({ id }) => id)})
          GROUP BY own.product_id, other.product_id
          ORDER BY own.product_id, count(DISTINCT own.order_id) DESC, other.product_id`.execute(db);
        // A key is enough: Sheaf loads what the client selected of these products, in one more statement.
        const keys = new Map(rows.map(({ own, other }) => [own, { id: other }]));
        return products.map(({ id }) => keys.get(id));
      },
    },
  },

  Query: {
    me: (_, __, { caller }) => caller && { id: customerIdOf(caller) },

    async overdueTotal(_, __, { db, filter }) {
      const { total } = await db
        .selectFrom('shop.orders as orders')
        .innerJoin('shop.order_lines', 'order_id', 'orders.id')
        .where(filter('Order', 'overdue', 'orders'))
        .select(sql<string>`coalesce(sum(quantity * unit_price), 0.00)`.as('total'))
        .executeTakeFirstOrThrow();
      return total;
    },
  },

  Mutation: {
    // `write` locks the order, checks its rules and advances its version. It gives the key, which stands for the row.
    addOrderLine: (_, { orderId, productId, quantity }, { write }) =>
      write.update('Order', orderId, { lines: { create: [{ productId, quantity }] } }),

    removeOrderLine: (_, { orderId, lineId }, { write }) =>
      write.update('Order', orderId, { lines: { delete: [{ id: lineId }] } }),

    placeOrder(_, { orderId }, { write }) {
      const now = new Date();
      const dueOn = new Date(now.getTime() + SHIPS_WITHIN_MS).toISOString().slice(0, 10);
      return write.update('Order', orderId, { status: 'PLACED', placedAt: now.toISOString(), dueOn });
    },

    async login(_, { email, password }, { db }) {
      // No field of the SDL can read the hash, so this goes to the table.
      const account = await db
        .selectFrom('shop.customers')
        .select(['id', 'password_hash', 'roles'])
        .where('email', '=', email.toLowerCase())
        .executeTakeFirst();
      const matches = await verifyPassword(password, account?.password_hash);
      if (!account || !matches) throw new SheafError('UNAUTHENTICATED', 'The email or the password is wrong.');
      return { token: await signToken(account.id, account.roles), customer: { id: account.id } };
    },
  },
};
