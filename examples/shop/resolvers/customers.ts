import { type Config, type Context, SheafError } from 'sheafql';
import { customerIdOf, signToken } from '../access.js';
import { verifyPassword } from '../passwords.js';

export const customerResolvers = {
  Customer: {
    displayName: ({ id, person, store }) =>
      person ? `${person.firstName} ${person.lastName}` : (store?.name ?? `Customer ${id}`),
  },
  Query: {
    me: (_, __, { caller }) => caller && { id: customerIdOf(caller) },
  },
  Mutation: {
    async login(_, { email, password }, { db }: Context) {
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
} satisfies Config['resolvers'];
