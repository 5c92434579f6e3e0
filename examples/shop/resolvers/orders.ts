import { sql } from 'kysely';
import type { Config, Context } from 'sheafql';
import { totalOf } from '../money.js';
import { MAX_LINES } from '../rules.js';

const SHIPS_WITHIN_MS = 7 * 24 * 60 * 60 * 1000;

export const orderResolvers = {
  Order: {
    canBeExtended: (order) => order.lineCount < MAX_LINES,
    total: (order) => totalOf(order.lines),
  },
  Query: {
    async overdueTotal(_, __, { db, filter }: Context) {
      const { total } = await db
        .selectFrom('shop.orders as orders')
        .innerJoin('shop.order_lines', 'order_id', 'orders.id')
        .where(filter('Order', 'overdue', 'orders'))
        .select(sql<string>`coalesce(sum(quantity * unit_price), 0.00)`.as('total'))
        .executeTakeFirstOrThrow();
      return total;
    },
  },
  // `write` locks the order, checks its rules and advances its version. It gives the key, which stands for the row.
  Mutation: {
    addOrderLine: (_, { orderId, productId, quantity }, { write }) =>
      write.update('Order', orderId, { lines: { create: [{ productId, quantity }] } }),
    removeOrderLine: (_, { orderId, lineId }, { write }) =>
      write.update('Order', orderId, { lines: { delete: [{ id: lineId }] } }),
    placeOrder: (_, { orderId }, { write }) =>
      write.update('Order', orderId, {
        status: 'PLACED',
        placedAt: new Date().toISOString(),
        dueOn: new Date(Date.now() + SHIPS_WITHIN_MS).toISOString().slice(0, 10),
      }),
  },
} satisfies Config['resolvers'];
