import { sql } from 'kysely';
import type { Config, Context } from 'sheafql';

export const productResolvers = {
  Product: {
    // No foreign key leads there, so one hand-written statement serves all the products of a level.
    boughtWith: {
      async batch(products, _, { db }: Context) {
        const { rows } = await sql<{ own: number; other: number }>`
          SELECT DISTINCT ON (own.product_id) own.product_id AS own, other.product_id AS other
          FROM shop.order_lines own
          JOIN shop.order_lines other ON other.order_id = own.order_id AND other.product_id <> own.product_id
          WHERE own.product_id = ANY(${products.map(({ id }) => id)})
          GROUP BY own.product_id, other.product_id
          ORDER BY own.product_id, count(DISTINCT own.order_id) DESC, other.product_id`.execute(db);
        // A key is enough: Sheaf loads what the client selected of these products, in one more statement.
        const keys = new Map(rows.map(({ own, other }) => [own, { id: other }]));
        return products.map(({ id }) => keys.get(id) ?? null);
      },
    },
  },
} satisfies Config['resolvers'];
