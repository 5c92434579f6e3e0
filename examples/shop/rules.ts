import type { Rules } from './generated/server.js';

export const MAX_LINES = 10;
export const MAX_CONTACTS = 5;

/** Each gets what its `@rule` in the SDL needs, and gives the message of a breach. */
export const rules = {
  Order: {
    isOpen: ({ id, status }) =>
      status === 'OPEN' ? undefined : `Order ${id} is ${status}, and only OPEN orders can change.`,
    fewLines: ({ lineCount }) => (lineCount <= MAX_LINES ? undefined : `An order has at most ${MAX_LINES} lines.`),
    placedWithLines: ({ status, lineCount }) =>
      status === 'PLACED' && lineCount === 0 ? 'An order needs a line before it is placed.' : undefined,
  },
  Customer: {
    fewContacts: ({ contactsAggregate: { count } }) =>
      count <= MAX_CONTACTS ? undefined : `A customer has at most ${MAX_CONTACTS} contacts.`,
    personOrStore: ({ person, store }) =>
      person && store ? 'A customer is a person or a store, not both.' : undefined,
  },
} satisfies Rules;
