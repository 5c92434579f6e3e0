/** A small database with one of most things that an SDL can bind to. */
export const ddl = `
  create type status as enum ('open', 'placed');
  create table customers (id int primary key, name text not null, email text unique, secret text not null default 'x');
  create table profiles (customer_id int primary key references customers, bio text);
  create table products (id int primary key, kind text not null, name text not null, attributes jsonb not null);
  create table orders (
    id int primary key, customer_id int not null references customers, status status not null, placed_at timestamptz
  );
  create index on orders (customer_id);
  create table order_lines (
    id int primary key, order_id int not null references orders, product_id int not null references products,
    quantity int not null, unit_price numeric not null
  );
  create index on order_lines (order_id);
  create table tags (id int primary key, label text not null);
  create table product_tags (product_id int references products, tag_id int references tags, primary key (product_id, tag_id));
  create table transfers (id int primary key, sender_id int references customers, receiver_id int references customers);
  create table notes (id int primary key, subject_type text, subject_id int, body text not null);
  create index on notes (subject_type, subject_id);
  create view customer_totals as select customer_id, count(*)::int as orders from orders group by 1;
  create schema audit;
  create table audit.events (id int primary key, order_id int references orders);

  create function search_products(p_text text) returns setof products stable language sql
    as $$ select * from products where name ilike '%' || p_text || '%' order by id desc $$;
  create function line_total(line order_lines) returns numeric stable language sql as $$ select line.quantity * line.unit_price $$;
  create function repeated(name text, times int default 2) returns text immutable language sql as $$ select repeat(name, times) $$;
  create function sales() returns table (product_id int, sold int) stable language sql
    as $$ select product_id, sum(quantity)::int from order_lines group by 1 order by 1 $$;

  insert into customers values (1, 'Ada', 'ada@example.com', 's1'), (2, 'Bo', null, 's2'), (3, 'Cy', null, 's3');
  insert into profiles values (1, 'First');
  insert into products values
    (1, 'book', 'Atlas', '{"pages": 320, "topics": ["maps"]}'), (2, 'film', 'Dawn', '{"minutes": 95, "pages": "none"}'),
    (3, 'book', 'Tales', '{"pages": 90}');
  insert into orders values (1, 1, 'open', '2024-01-01Z'), (2, 1, 'placed', '2024-02-01Z'), (3, 2, 'open', null);
  insert into order_lines values (1, 1, 1, 2, 10.50), (2, 1, 2, 1, 4.00), (3, 2, 1, 5, 9.00);
  insert into tags values (1, 'new'), (2, 'sale');
  insert into product_tags values (1, 1), (1, 2), (2, 2);
  insert into transfers values (1, 1, 2);
  insert into notes values (1, 'order', 1, 'a'), (2, 'customer', 1, 'b'), (3, 'order', 2, 'c'), (4, null, null, 'd');
  insert into audit.events values (1, 2);
`;

export const executors = ['levels', 'graphql-js'] as const;

export const minimalSdl = 'type Tag { id: Int! } type Query { tags: [Tag!]! }';
