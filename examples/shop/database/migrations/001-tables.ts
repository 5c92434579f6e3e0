import { type Kysely, sql } from 'kysely';

export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    CREATE TABLE shop.customers (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      email text NOT NULL UNIQUE CHECK (email LIKE '_%@_%' AND length(email) <= 254),
      password_hash text NOT NULL,
      roles text[] NOT NULL DEFAULT '{}'
    );

    CREATE TABLE shop.people (
      customer_id integer PRIMARY KEY REFERENCES shop.customers ON DELETE CASCADE,
      first_name text NOT NULL,
      last_name text NOT NULL
    );

    CREATE TABLE shop.stores (
      customer_id integer PRIMARY KEY REFERENCES shop.customers ON DELETE CASCADE,
      name text NOT NULL,
      city text
    );

    CREATE TYPE shop.contact_kind AS ENUM ('email', 'phone');
    CREATE TABLE shop.contacts (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      customer_id integer NOT NULL REFERENCES shop.customers ON DELETE CASCADE,
      kind shop.contact_kind NOT NULL,
      value text NOT NULL
    );
    CREATE INDEX ON shop.contacts (customer_id);

    CREATE TABLE shop.categories (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      parent_id integer REFERENCES shop.categories,
      name text NOT NULL
    );
    CREATE INDEX ON shop.categories (parent_id);

    CREATE TABLE shop.discounts (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      code text NOT NULL UNIQUE,
      percent numeric(4, 1) NOT NULL CHECK (percent > 0 AND percent <= 100)
    );

    CREATE TABLE shop.category_discounts (
      category_id integer REFERENCES shop.categories ON DELETE CASCADE,
      discount_id integer REFERENCES shop.discounts ON DELETE CASCADE,
      PRIMARY KEY (category_id, discount_id)
    );
    CREATE INDEX ON shop.category_discounts (discount_id);

    CREATE TYPE shop.product_kind AS ENUM ('book', 'gadget', 'garment');
    CREATE TABLE shop.products (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      kind shop.product_kind NOT NULL,
      category_id integer NOT NULL REFERENCES shop.categories,
      name text NOT NULL,
      price numeric(12, 2) NOT NULL CHECK (price >= 0 AND price <> 'NaN'),
      stock integer NOT NULL DEFAULT 0 CHECK (stock >= 0),
      attributes jsonb NOT NULL DEFAULT '{}' CHECK (jsonb_typeof(attributes) = 'object')
    );
    CREATE INDEX ON shop.products (category_id);

    CREATE TYPE shop.order_status AS ENUM ('open', 'placed', 'shipped', 'cancelled');
    CREATE TABLE shop.orders (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      version integer NOT NULL DEFAULT 1,
      customer_id integer NOT NULL REFERENCES shop.customers,
      status shop.order_status NOT NULL DEFAULT 'open',
      reference text,
      created_at timestamptz NOT NULL DEFAULT now(),
      placed_at timestamptz,
      due_on date
    );
    CREATE INDEX ON shop.orders (customer_id, created_at);

    CREATE TABLE shop.order_lines (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      order_id integer NOT NULL REFERENCES shop.orders ON DELETE CASCADE,
      product_id integer NOT NULL REFERENCES shop.products,
      quantity integer NOT NULL CHECK (quantity > 0),
      unit_price numeric(12, 2) NOT NULL CHECK (unit_price >= 0 AND unit_price <> 'NaN')
    );
    CREATE INDEX ON shop.order_lines (order_id);
    CREATE INDEX ON shop.order_lines (product_id);

    CREATE TABLE shop.invoices (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      order_id integer NOT NULL UNIQUE REFERENCES shop.orders,
      issued_on date NOT NULL,
      paid_on date,
      amount numeric(14, 2) NOT NULL
    );

    CREATE TABLE shop.credit_notes (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      invoice_id integer NOT NULL REFERENCES shop.invoices,
      issued_on date NOT NULL,
      amount numeric(14, 2) NOT NULL CHECK (amount > 0),
      reason text NOT NULL
    );
    CREATE INDEX ON shop.credit_notes (invoice_id);

    CREATE TABLE shop.notes (
      id integer GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
      subject_type text NOT NULL CHECK (subject_type IN ('order', 'customer')),
      subject_id integer NOT NULL,
      text text NOT NULL,
      created_at timestamptz NOT NULL DEFAULT now()
    );
    CREATE INDEX ON shop.notes (subject_type, subject_id);

    CREATE VIEW shop.product_sales AS
      SELECT line.product_id, sum(line.quantity) AS units, sum(line.quantity * line.unit_price) AS revenue
      FROM shop.order_lines line JOIN shop.orders ON orders.id = line.order_id
      WHERE orders.status IN ('placed', 'shipped')
      GROUP BY line.product_id;

    CREATE FUNCTION shop.search_products(words text) RETURNS SETOF shop.products LANGUAGE sql STABLE AS $$
      SELECT * FROM shop.products
      WHERE (to_tsvector('simple', name) || to_tsvector('simple', attributes)) @@ plainto_tsquery('simple', words)
    $$;

    CREATE FUNCTION shop.category_path(category shop.categories) RETURNS text LANGUAGE sql STABLE AS $$
      SELECT concat_ws(' / ', (
        SELECT shop.category_path(parent) FROM shop.categories parent WHERE parent.id = category.parent_id
      ), category.name)
    $$;
  `.execute(db);
}
