import { SheafError } from 'sheafql';
import type { Hooks } from './generated/server.js';
import { hashPassword, isStorable } from './passwords.js';

const MIN_PASSWORD_LENGTH = 8;

export const hooks: Hooks = {
  OrderLine: {
    // The look-ups of all the lines in a write share one statement.
    async beforeWrite(line, { loaders }) {
      if (typeof line.productId !== 'number') return line;
      const product = await loaders.find<{ price: string }>('Product', line.productId, 'price');
      if (!product) throw new SheafError('NOT_FOUND', `There is no product ${line.productId}.`);
      return { ...line, unitPrice: product.price };
    },
  },
  Customer: {
    async beforeWrite(customer) {
      const { email, password } = customer;
      if (typeof password === 'string' && [...password].length < MIN_PASSWORD_LENGTH) {
        throw new SheafError('BAD_USER_INPUT', `A password needs at least ${MIN_PASSWORD_LENGTH} characters.`);
      }
      if (password && !isStorable(password)) {
        throw new SheafError('BAD_USER_INPUT', 'A password cannot hold the character U+0000.');
      }
      return { ...customer, email: email?.toLowerCase(), password: password && (await hashPassword(password)) };
    },
  },
};
