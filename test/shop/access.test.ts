import { scryptSync } from 'node:crypto';
import { assertObjectType, printSchema } from 'graphql';
import { SignJWT } from 'jose';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { demoLogins } from '../../examples/shop/database/seed.js';
import { clientOf, openShop, type Shop } from './open-shop.js';

let shop: Shop;
let customer: ReturnType<typeof clientOf>;
let staff: ReturnType<typeof clientOf>;

const logIn = async (login: object) => clientOf(shop.url, (await shop.call('Login', login)).data.login.token);
const addContact = (client: typeof customer, customerId: number) =>
  client.run(`mutation { createContact(input: {customerId: ${customerId}, kind: PHONE, value: "555-0100"}) { id } }`);

beforeAll(async () => {
  shop = await openShop();
  customer = await logIn(demoLogins.customer);
  staff = await logIn(demoLogins.staff);
});
afterAll(() => shop?.close());

test('me is the caller, and null for nobody', async () => {
  expect((await customer.call('Me')).data.me).toMatchObject({
    id: 1,
    contacts: [{ kind: 'EMAIL' }, { kind: 'PHONE' }],
  });
  expect((await staff.call('Me')).data.me.id).toBe(2);
  expect(await shop.call('Me')).toMatchObject({ data: { me: null }, errors: undefined });
});

test('a wrong password, an unknown email and an account with no password get the same answer', async () => {
  const answers = await Promise.all([
    shop.call('Login', { ...demoLogins.customer, password: 'not the password' }),
    shop.call('Login', { ...demoLogins.customer, password: `${demoLogins.customer.password}\0` }),
    shop.call('Login', { ...demoLogins.customer, email: 'nobody@example.com' }),
    shop.call('Login', { email: 'customer3@example.com', password: '!' }),
    shop.call('Login', { email: 'customer3@example.com', password: '' }),
  ]);
  expect(answers[0]).toMatchObject({ data: null, code: 'UNAUTHENTICATED' });
  expect(answers).toEqual(Array(5).fill(answers[0]));
});

test('a hash that was stored at another cost still logs in', async () => {
  const key = scryptSync('an old password', 'salt', 32, { N: 1024, r: 8, p: 1 }).toString('base64');
  await shop.query('UPDATE shop.customers SET password_hash = $1 WHERE id = 4', [`scrypt-1024-8-1$c2FsdA==$${key}`]);
  const login = { email: 'customer4@example.com', password: 'an old password' };
  expect((await (await logIn(login)).call('Me')).data.me.id).toBe(4);
  expect((await shop.call('Login', { ...login, password: 'another password' })).code).toBe('UNAUTHENTICATED');
});

test('a token signed with another secret is refused, not taken for nobody', async () => {
  const token = await new SignJWT({ sub: '2', roles: ['staff'] })
    .setProtectedHeader({ alg: 'HS256' })
    .setExpirationTime('1h')
    .sign(Buffer.alloc(32));
  expect((await clientOf(shop.url, token).call('Me')).code).toBe('UNAUTHENTICATED');
});

test('a sign-up stores a salted hash, and roles come from the database', async () => {
  const login = { email: 'New@Example.com', password: 'a long password' };
  const { data } = await shop.call('SignUp', { input: { ...login, store: { create: { name: 'Corner Shop' } } } });
  expect(data.signUp.displayName).toBe('Corner Shop');
  await shop.call('SignUp', { input: { ...login, email: 'twin@example.com' } });
  const rows = await shop.query('SELECT email, password_hash FROM shop.customers WHERE id >= $1 ORDER BY id', [
    data.signUp.id,
  ]);
  const hash = expect.stringMatching(/^scrypt-[\d-]+\$[\w+/=]{24}\$[\w+/=]{44}$/);
  expect(rows).toEqual([
    { email: 'new@example.com', password_hash: hash },
    { email: 'twin@example.com', password_hash: hash },
  ]);
  expect(rows[0].password_hash).not.toBe(rows[1].password_hash);

  expect((await (await logIn(login)).run('{ me { roles } }')).code).toBe('FORBIDDEN');
  await shop.query("UPDATE shop.customers SET roles = '{staff}' WHERE id = $1", [data.signUp.id]);
  expect((await (await logIn(login)).run('{ me { roles } }')).data).toEqual({ me: { roles: ['staff'] } });
});

test.each([
  ['a short password', { password: 'short' }, 'BAD_USER_INPUT'],
  ['a password of four characters in eight code units', { password: '😀😀😀😀' }, 'BAD_USER_INPUT'],
  ['a short password padded with U+0000', { password: 'a'.padEnd(8, '\0') }, 'BAD_USER_INPUT'],
  ['roles of its own', { roles: ['staff'] }, 'BAD_USER_INPUT'],
  ['no address', { email: 'nobody' }, 'CONSTRAINT_VIOLATION'],
  ['a taken email', { email: 'STAFF@example.com' }, 'CONSTRAINT_VIOLATION'],
  [
    'a person and a store',
    { person: { create: { firstName: 'A', lastName: 'B' } }, store: { create: { name: 'C' } } },
    'RULE_VIOLATION',
  ],
])('a sign-up with %s is refused', async (_, input, code) => {
  const result = await shop.call('SignUp', {
    input: { email: 'x@example.com', password: 'a long password', ...input },
  });
  expect(result.code).toBe(code);
});

test('the login cannot be selected, filtered or sorted on', () => {
  expect(Object.keys(assertObjectType(shop.schema.getType('Customer')).getFields())).not.toContain('email');
  const blocks = printSchema(shop.schema).split(/^(?=type |input )/m);
  expect(
    blocks.filter((block) => /^ {2}(password\w*|email):/m.test(block)).map((block) => block.split(' ')[1]),
  ).toEqual(['CustomerInput']);
});

test('contacts are scoped on every path', async () => {
  const query = `{
    customer(id: 2) { contacts { id } contactsAggregate { count } }
    customers(where: {id: {lte: 4}, contacts: {some: {kind: {eq: EMAIL}}}}) { id }
  }`;
  const none = { contacts: [], contactsAggregate: { count: 0 } };
  expect((await shop.run(query)).data).toEqual({ customer: none, customers: [] });
  expect((await customer.run(query)).data).toEqual({ customer: none, customers: [{ id: 1 }] });
  expect((await staff.run(query)).data).toEqual({
    customer: { contacts: [{ id: 3 }, { id: 4 }, { id: 5 }], contactsAggregate: { count: 3 } },
    customers: [{ id: 1 }, { id: 2 }, { id: 4 }],
  });
});

test('invoices need a login, and a customer gets only their own', async () => {
  const query = '{ invoices { id } }';
  expect((await shop.run(query)).code).toBe('UNAUTHENTICATED');
  const own = await shop.query(
    'SELECT i.id FROM shop.invoices i JOIN shop.orders o ON o.id = order_id WHERE customer_id = 1 ORDER BY 1',
  );
  expect(own).not.toEqual([]);
  expect((await customer.run(query)).data.invoices).toEqual(own);
  const { data } = await customer.run('{ orders { invoice { id } } }');
  expect(data.orders.flatMap((order: { invoice: unknown }) => order.invoice ?? [])).toEqual(own);
  expect((await staff.run('{ invoices { id creditNotes { amount } } }')).data.invoices).toEqual(
    await shop.query(`
      SELECT id, (SELECT coalesce(json_agg(json_build_object('amount', amount::text) ORDER BY id), '[]')
        FROM shop.credit_notes WHERE invoice_id = i.id) AS "creditNotes" FROM shop.invoices i ORDER BY id`),
  );
});

test("a customer cannot write another's contacts", async () => {
  expect((await addContact(shop, 1)).code).toBe('UNAUTHENTICATED');
  expect((await addContact(customer, 2)).code).toBe('FORBIDDEN');
  expect((await customer.run('mutation { deleteContact(id: 3) { id } }')).code).toBe('NOT_FOUND');
  expect(await shop.query('SELECT count(*)::int FROM shop.contacts WHERE customer_id = 2')).toEqual([{ count: 3 }]);
});

test('concurrent additions leave a customer with 5 contacts', async () => {
  const results = await Promise.all(Array.from({ length: 8 }, () => addContact(customer, 1)));
  expect(results.flatMap(({ message }) => message ?? [])).toEqual(Array(5).fill('A customer has at most 5 contacts.'));
  expect(await shop.query('SELECT count(*)::int FROM shop.contacts WHERE customer_id = 1')).toEqual([{ count: 5 }]);
});

test("only staff change a category's discounts", async () => {
  const mutation =
    'mutation { updateCategory(id: 1, patch: {discounts: {add: [{id: 3}], remove: [{id: 1}]}}) { discounts { id } } }';
  expect((await shop.run(mutation)).code).toBe('UNAUTHENTICATED');
  expect((await customer.run(mutation)).code).toBe('FORBIDDEN');
  expect((await staff.run(mutation)).data.updateCategory.discounts).toEqual([{ id: 2 }, { id: 3 }]);
});
