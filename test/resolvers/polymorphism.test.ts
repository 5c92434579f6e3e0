import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { ddl, executors, minimalSdl } from '../schema/bind/store.js';
import { type Served, serve } from '../support/engine.js';

let served: Served;
beforeAll(async () => {
  served = await serve(
    `${ddl}
    create table flags (id int primary key, order_id int references orders, tag_id int references tags);
    insert into flags values (1, 1, null), (2, null, 2), (3, null, null), (4, 3, null);
    create table people (id int primary key, staff bool not null, code char(4) not null, state status not null);
    insert into people values (1, true, 'a', 'open'), (2, false, 'b', 'placed');`,
    minimalSdl,
  );
});
afterAll(() => served.close());

const products = (field = '', directive = '') => `
  interface Product @discriminator(column: "kind", values: {Book: "book", Film: "film"}) {
    id: Int! name: String! tags: [Tag!]! @list ${field} ${directive}
  }
  type Book implements Product {
    id: Int! name: String! tags: [Tag!]! ${field}
    pages: Int! @column(name: "attributes", path: ["pages"])
    topics: [String!] @column(name: "attributes", path: ["topics"])
  }
  type Film implements Product {
    id: Int! name: String! tags: [Tag!]! ${field} minutes: Int @column(name: "attributes", path: ["minutes"])
  }
  type Tag { id: Int! label: String! books: [Book!]! }
  type Query { products: [Product!]! @list(connection: true) books: [Book!]! @list film(id: Int!): Film tags: [Tag!]! }
`;

const notes = (subject: string) => `
  union Subject = Order | Customer
  type Customer { id: Int! name: String! }
  type Order {
    id: Int! customer: Customer!
    notes: [Note!]! @relation(from: ["id"], to: ["subject_id"], where: {subjectType: {eq: "order"}})
  }
  type Note { body: String! subjectType: String @hidden subject: Subject ${subject} }
  type Query { notes: [Note!]! orders: [Order!]! }
`;
const pointer = (where = '', customer = 'customer') =>
  `@relation(from: ["subject_id"] ${where}) @discriminator(column: "subject_type", values: {Order: "order", Customer: "${customer}"})`;

describe.each(executors)('%s', (executor) => {
  const ask = async (sdl: string, query: string, resolvers = {}) => {
    const { data, errors, statements } = await (await served.withSchema(sdl, { resolvers, executor })).run(query);
    return { data, errors: errors?.map(({ message }) => message), count: statements.length };
  };

  test("an interface over one table reads all its types at once, and a type's JSON only from its own rows", async () => {
    expect(
      await ask(
        products(),
        '{ products { __typename tags(first: 1) { label } ... on Book { pages topics } ... on Film { minutes } } }',
      ),
    ).toEqual({
      data: {
        products: [
          { __typename: 'Book', tags: [{ label: 'new' }], pages: 320, topics: ['maps'] },
          { __typename: 'Film', tags: [{ label: 'sale' }], minutes: 95 },
          { __typename: 'Book', tags: [], pages: 90, topics: null },
        ],
      },
      count: 2,
    });
  });

  test('one of its types has only its own rows: listed, found, related, filtered and sorted', async () => {
    const { data } = await ask(
      products(),
      '{ books(where: {pages: {gt: 5}}, orderBy: {pages: ASC}) { id } film(id: 1) { id } tags { books { id } } }',
    );
    expect(data).toEqual({
      books: [{ id: 3 }, { id: 1 }],
      film: null,
      tags: [{ books: [{ id: 1 }] }, { books: [{ id: 1 }] }],
    });
  });

  test('a connection pages across the types', async () => {
    const { data } = await ask(products(), '{ productsConnection(last: 2) { totalCount nodes { __typename } } }');
    expect(data.productsConnection).toEqual({ totalCount: 3, nodes: [{ __typename: 'Film' }, { __typename: 'Book' }] });
  });

  test("the interface's @needs may have fragments, and its batch resolver runs once for all types", async () => {
    const calls = [];
    const batch = (parents) => calls.push(parents.length) && parents;
    const sdl = products('x: JSON', '@needs(fields: "__typename ... on Book { pages }")');
    const { data, count } = await ask(sdl, '{ products { x } }', { Product: { x: { batch } } });
    expect(data.products.map(({ x }) => x)).toEqual([
      { __typename: 'Book', pages: 320 },
      { __typename: 'Film' },
      { __typename: 'Book', pages: 90 },
    ]);
    expect([calls, count]).toEqual([[3], 1]);
  });

  test('each type may resolve a field of the interface in its own way', async () => {
    const { data } = await ask(products('x: String'), '{ products { x } }', {
      Book: { x: () => 'b' },
      Film: { x: ({ name }) => name },
    });
    expect(data.products).toEqual([{ x: 'b' }, { x: 'Dawn' }, { x: 'b' }]);
  });

  test('a resolver may return keys for the interface', async () => {
    const sdl = `${products()} extend type Query { picks: [Product!]! }`;
    expect(await ask(sdl, '{ picks { __typename name } }', { Query: { picks: () => [{ id: 2 }, { id: 1 }] } })).toEqual(
      {
        data: {
          picks: [
            { __typename: 'Film', name: 'Dawn' },
            { __typename: 'Book', name: 'Atlas' },
          ],
        },
        count: 1,
      },
    );
  });

  test.each([
    '"staff", values: {Open: true, Placed: false}',
    '"code", values: {Open: "a", Placed: "b"}',
    '"id", values: {Open: 1, Placed: 2}',
    '"state"',
  ])('a union over one table, by the column %s', async (discriminator) => {
    const sdl = `union Person @discriminator(column: ${discriminator}) = Open | Placed
      type Open { id: Int! } type Placed { id: Int! }
      type Query { people: [Person!]! @list person(id: Int!): Person placed: [Placed!]! }`;
    expect((await ask(sdl, '{ people { __typename } person(id: 2) { __typename } placed { id } }')).data).toEqual({
      people: [{ __typename: 'Open' }, { __typename: 'Placed' }],
      person: { __typename: 'Placed' },
      placed: [{ id: 2 }],
    });
  });

  test('a row that no type claims is an error of its own', async () => {
    const sdl =
      'union Product @discriminator(column: "kind", values: {Book: "book"}) = Book type Book { id: Int! } type Query { products: [Product]! }';
    const { data, errors } = await ask(sdl, '{ products { ... on Book { id } } }');
    expect(data.products).toEqual([{ id: 1 }, null, { id: 3 }]);
    expect(errors).toEqual([expect.stringContaining('none of its types claims')]);
  });

  const subjects = '{ notes { subject { ... on Order { id } ... on Customer { name } } } }';

  test('a relation to several tables takes one statement for each', async () => {
    expect(await ask(notes(pointer()), subjects)).toEqual({
      data: {
        notes: [{ subject: { id: 1 } }, { subject: { name: 'Ada' } }, { subject: { id: 2 } }, { subject: null }],
      },
      count: 3,
    });
  });

  test('its fixed filter applies to every table', async () => {
    const { data } = await ask(notes(pointer('where: {id: {gt: 1}}')), subjects);
    expect(data.notes.map(({ subject }) => subject)).toEqual([null, null, { id: 2 }, null]);
  });

  test('a value that names no table is an error of its own', async () => {
    const { data, errors } = await ask(notes(pointer('', 'client')), subjects);
    expect(data.notes.map(({ subject }) => subject)).toEqual([{ id: 1 }, null, { id: 2 }, null]);
    expect(errors).toEqual([expect.stringContaining('none of its types claims')]);
  });

  test('its reverse leaves out the rows of other tables with the same key', async () => {
    expect(await ask(notes(pointer()), '{ orders { notes { body } } }')).toEqual({
      data: { orders: [{ notes: [{ body: 'a' }] }, { notes: [{ body: 'c' }] }, { notes: [] }] },
      count: 2,
    });
  });

  test('with a foreign key for each table it needs no directive, and @needs can read it', async () => {
    const sdl = `interface Flagged { id: Int! } type Order implements Flagged { id: Int! } type Tag implements Flagged { id: Int! }
      type Flag { on: Flagged x: JSON @needs(fields: "on { id }") } type Query { flags: [Flag!]! }`;
    const { data, count } = await ask(sdl, '{ flags { x on { __typename id } } }', { Flag: { x: ({ on }) => on } });
    const expected = [
      { __typename: 'Order', id: 1 },
      { __typename: 'Tag', id: 2 },
      null,
      { __typename: 'Order', id: 3 },
    ];
    expect(data.flags).toEqual(expected.map((on) => ({ x: on, on })));
    expect(count).toBe(3);
  });
});

test("an aggregate of an interface's field takes the permission that its types ask for it", async () => {
  const { run } = await served.withSchema(`
    interface Product @discriminator(column: "kind", values: {Book: "book", Film: "film"}) { name: String! }
    type Book implements Product { name: String! }
    type Film implements Product { name: String! @auth }
    type Tag { products: [Product!]!  last: String @aggregate(of: "products", function: MAX, field: "name") }
    type Query { tags: [Tag!]! }`);
  expect(await run('{ tags(first: 1) { last } }')).toMatchObject({
    data: { tags: [{ last: null }] },
    errors: [{ extensions: { code: 'UNAUTHENTICATED' } }],
  });
});
