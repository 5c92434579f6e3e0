import { type RawBuilder, sql, type Transaction } from 'kysely';
import { hashPassword, NO_PASSWORD } from '../passwords.js';

type Sql = RawBuilder<unknown>;

/** Customers 1 and 2. */
export const demoLogins = {
  customer: { email: 'customer@example.com', password: 'customer-demo' },
  staff: { email: 'staff@example.com', password: 'staff-demo' },
} as const;

/** From 0 to `count - 1`, by the row's number `n`. Unlike `random()`, md5 gives the same on every server. */
function roll(purpose: string, count: number): Sql {
  return sql`(('x' || left(md5(${sql.lit(purpose)} || n), 7))::bit(28)::integer % ${sql.lit(count)})`;
}

function oneOf(...choices: readonly string[]): Sql {
  return sql`(${choices}::text[])[1 + ${roll(choices.join(), choices.length)}]`;
}

/** A fixed salt, so that two shops are equal to the byte. These passwords are public anyway. */
function demoHash({ email, password }: { email: string; password: string }): Promise<string> {
  return hashPassword(password, Buffer.from(email));
}

/** For each table, in an order that its foreign keys allow, the columns and the query that fills them. */
async function contents(scale: number): Promise<Record<string, Sql>> {
  const customers = Math.max(10, Math.ceil(100 * scale));
  const products = Math.max(30, Math.ceil(60 * scale));
  const orders = Math.ceil(1000 * scale);
  const upTo = (count: number): Sql => sql`generate_series(1, ${sql.lit(count)}) n`;
  const { customer, staff } = demoLogins;
  const [customerHash, staffHash] = await Promise.all([demoHash(customer), demoHash(staff)]);
  const surname = oneOf('Alder', 'Birch', 'Cedar', 'Elm', 'Hazel', 'Larch', 'Maple', 'Rowan', 'Willow');

  return {
    customers: sql`(email, password_hash, roles)
      SELECT
        CASE n WHEN 1 THEN ${customer.email} WHEN 2 THEN ${staff.email} ELSE 'customer' || n || '@example.com' END,
        CASE n WHEN 1 THEN ${customerHash} WHEN 2 THEN ${staffHash} ELSE ${NO_PASSWORD} END,
        CASE n WHEN 2 THEN '{staff}'::text[] ELSE '{}' END
      FROM ${upTo(customers)}`,
    // Every tenth customer is neither a person nor a store.
    people: sql`(customer_id, first_name, last_name)
      SELECT n, ${oneOf('Amal', 'Bo', 'Chidi', 'Dara', 'Emre', 'Inés', 'Kai', 'Mei', 'Noor', 'Zoë')}, ${surname}
      FROM ${upTo(customers)} WHERE n % 10 IN (1, 2, 4, 5, 7, 8)`,
    stores: sql`(customer_id, name, city)
      SELECT n, ${surname} || ${oneOf(' Market', ' Supplies', ' & Co')}, ${oneOf('Accra', 'Lima', 'Osaka', 'Porto')}
      FROM ${upTo(customers)} WHERE n % 10 IN (3, 6, 9)`,
    contacts: sql`(customer_id, kind, value)
      SELECT n, (CASE k WHEN 2 THEN 'phone' ELSE 'email' END)::shop.contact_kind,
        CASE k WHEN 2 THEN '555-01' || lpad((n % 100)::text, 2, '0') ELSE 'contact' || n || '.' || k || '@example.com' END
      FROM ${upTo(customers)}, generate_series(1, (n + 1) % 4) k ORDER BY n, k`,
    categories: sql`(parent_id, name) VALUES
      (NULL, 'Books'), (NULL, 'Electronics'), (NULL, 'Clothing'), (1, 'Fiction'), (2, 'Audio'), (3, 'Outdoor'),
      (1, 'Reference'), (2, 'Lighting'), (3, 'Everyday'), (4, 'Mystery'), (5, 'Portable'), (6, 'Winter')`,
    discounts: sql`(code, percent) VALUES ('WELCOME', 5), ('READER', 12.5), ('WINTER', 20)`,
    category_discounts: sql`(category_id, discount_id) VALUES (1, 1), (2, 1), (3, 1), (1, 2), (4, 2), (8, 3), (12, 3)`,
    products: sql`(kind, category_id, name, price, stock, attributes)
      SELECT (enum_range(NULL::shop.product_kind))[1 + (n - 1) % 3], 4 + (n - 1) % 9,
        concat_ws(' ', ${oneOf('Amber', 'Coastal', 'Little', 'Midnight', 'Northern', 'Quiet', 'Silver')}, CASE n % 3
          WHEN 1 THEN ${oneOf('Almanac', 'Atlas', 'Chronicle', 'Tales')}
          WHEN 2 THEN ${oneOf('Lamp', 'Radio', 'Speaker', 'Torch')}
          ELSE ${oneOf('Coat', 'Jumper', 'Scarf', 'Shirt')} END, n),
        4.99 + ${roll('price', 380)} * 0.25, greatest(0, ${roll('stock', 120)} - 15),
        CASE n % 3
          WHEN 1 THEN jsonb_build_object('author', ${surname}, 'pages', 90 + ${roll('pages', 600)})
          WHEN 2 THEN jsonb_build_object(
            'power', jsonb_build_object('watts', 2.5 + ${roll('watts', 40)}), 'wireless', n % 2 = 0)
          ELSE jsonb_build_object(
            'material', ${oneOf('cotton', 'linen', 'wool')}, 'sizes', (ARRAY['S', 'M', 'L', 'XL'])[1 : 1 + n % 4]) END
      FROM ${upTo(products)}`,
    // Orders 1, 5, 9… are open. All are spread over 2025.
    orders: sql`(customer_id, status, reference, created_at, placed_at, due_on)
      SELECT 1 + ${roll('customer', customers)}, status::shop.order_status, CASE WHEN n % 3 = 0 THEN 'PO-' || n END,
        created AT TIME ZONE 'UTC',
        CASE WHEN status <> 'open' THEN (created + interval '20 minutes') AT TIME ZONE 'UTC' END,
        CASE WHEN status <> 'open' THEN created::date + 7 END
      FROM ${upTo(orders)}, LATERAL (SELECT
        timestamp '2025-01-01' + (n::bigint * 31000000 / ${sql.lit(orders)}) * interval '1 second' AS created,
        CASE WHEN n % 4 = 1 THEN 'open' WHEN n % 8 = 2 THEN 'placed' WHEN n % 20 = 0 THEN 'cancelled' ELSE 'shipped' END
          AS status) drawn`,
    // Orders 97, 197, 297… are open and full.
    order_lines: sql`(order_id, product_id, quantity, unit_price)
      SELECT n, products.id, 1 + (n + k * k) % 5, price
      FROM ${upTo(orders)}, generate_series(1, CASE n % 100 WHEN 97 THEN 10 ELSE 1 + ${roll('lines', 6)} END) k,
        shop.products
      WHERE products.id = 1 + (${roll('product', products)} + k * (1 + n % 3)) % ${sql.lit(products)} ORDER BY n, k`,
    invoices: sql`(order_id, issued_on, paid_on, amount)
      SELECT orders.id, due_on, CASE WHEN orders.id % 7 > 0 THEN due_on + orders.id % 30 END, sum(quantity * unit_price)
      FROM shop.orders JOIN shop.order_lines ON order_id = orders.id
      WHERE status = 'shipped' GROUP BY orders.id ORDER BY orders.id`,
    credit_notes: sql`(invoice_id, issued_on, amount, reason)
      SELECT n, issued_on + 5 * k, round(amount / 10, 2), ${oneOf('Damaged in transit', 'Late delivery', 'Returned')}
      FROM shop.invoices invoice (n), generate_series(1, 1 + n % 2) k WHERE n % 5 = 0 ORDER BY n, k`,
    notes: sql`(subject_type, subject_id, text, created_at)
      SELECT 'order', n, ${oneOf('Gift wrap, please.', 'Leave at the side door.', 'Call on arrival.')}, created_at
      FROM shop.orders placed (n) WHERE n % 6 = 1
      UNION ALL
      SELECT 'customer', n, ${oneOf('Prefers paper invoices.', 'Closed on Mondays.')}, timestamptz '2025-01-01Z'
      FROM ${upTo(customers)} WHERE n % 4 = 1
      ORDER BY 2, 1`,
  };
}

/** The same scale always gives the same rows. */
export async function seedIfEmpty(
  db: Transaction<unknown>,
  scale: number,
  onProgress: (message: string) => void,
): Promise<void> {
  // Every other table depends on one of these.
  const { rows } = await sql`
    SELECT FROM shop.customers UNION ALL SELECT FROM shop.categories
    UNION ALL SELECT FROM shop.discounts UNION ALL SELECT FROM shop.notes LIMIT 1`.execute(db);
  if (rows.length > 0) return;

  const tables = Object.entries(await contents(scale));
  // The rows refer to one another by position, so ids must start at 1 even in a shop that was emptied.
  await sql`TRUNCATE ${sql.join(tables.map(([name]) => sql.id('shop', name)))} RESTART IDENTITY`.execute(db);
  for (const [name, rows] of tables) {
    onProgress(`Generating ${name.replace('_', ' ')}`);
    const table = sql.id('shop', name);
    // Nobody is subscribed yet, and a notification for each row would cost more than the row.
    await sql`ALTER TABLE ${table} DISABLE TRIGGER USER`.execute(db);
    await sql`INSERT INTO ${table} ${rows}`.execute(db);
    await sql`ALTER TABLE ${table} ENABLE TRIGGER USER; ANALYZE ${table}`.execute(db);
  }
}
