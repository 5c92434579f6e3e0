import { setTimeout as sleep } from 'node:timers/promises';
import { onEveryConnection, post } from '../harness/client.mjs';
import { distinctQuery } from '../suites/distinct-query.mjs';
import { shopQueries } from '../suites/shop.mjs';

const FAULTS = ['UNAVAILABLE', 'TIMEOUT'];

const CREATE = `mutation ($customer: Int!, $product: Int!) {
  createOrder(input: {customerId: $customer, lines: {create: [{productId: $product, quantity: 2}]}}) { id total } }`;
const ADD_LINE = `mutation ($order: Int!, $product: Int!) {
  addOrderLine(orderId: $order, productId: $product, quantity: 1) { version lineCount total } }`;
const PLACE = 'mutation ($order: Int!) { placeOrder(orderId: $order) { status dueOn } }';
const LARGE =
  '{ orders(first: 500) { total customer { displayName } lines { product { name boughtWith { name } } } } }';

/** The operations, taken in turn. `refusal` is the rule error that one may get, and `hangsUp` drops it midway. */
function operations() {
  // Writes share an order for a while, so that they contend for it, fill it, and find it placed.
  let order = 1;
  let previous = 5;
  const create = (n) => ({ query: CREATE, variables: { customer: 1 + (n % 100), product: 1 + (n % 60) } });
  const addLine = (n) => ({ query: ADD_LINE, variables: { order, product: 1 + (n % 60) } });
  const remember = ({ createOrder }) => {
    if (createOrder.id % 8 === 0) [previous, order] = [order, createOrder.id];
  };
  const reads = Object.entries(shopQueries).map(([name, { sheaf, variables }]) => ({
    name,
    body: (n) => ({ query: sheaf.text, variables: variables?.[n % variables.length] }),
  }));
  return [
    ...reads,
    { name: 'different texts', body: (n) => ({ query: distinctQuery(n) }) },
    { name: 'createOrder', body: create, onData: remember },
    { name: 'addOrderLine', body: addLine, refusal: 'RULE_VIOLATION' },
    { name: 'placeOrder', body: () => ({ query: PLACE, variables: { order: previous } }), refusal: 'RULE_VIOLATION' },
    { name: 'abandoned query', body: () => ({ query: LARGE }), hangsUp: true },
    { name: 'abandoned mutation', body: addLine, refusal: 'RULE_VIOLATION', hangsUp: true },
  ];
}

async function attempt(server, operation, n) {
  const signal = operation.hangsUp ? AbortSignal.timeout(1 + ((n * 7) % 60)) : undefined;
  try {
    const { status, data, errors } = await post(server.port, operation.body(n), signal);
    if (!errors?.length) {
      if (status !== 200 || !data) return { outcome: 'unexpected', detail: `status ${status} with no error` };
      operation.onData?.(data);
      return { outcome: 'answered' };
    }
    const codes = errors.map(({ extensions }) => extensions?.code);
    const odd = codes.findIndex((code) => !code || !(FAULTS.includes(code) || code === operation.refusal));
    return odd < 0 ? { outcome: codes[0] } : { outcome: 'unexpected', detail: `${codes[odd]}: ${errors[odd].message}` };
  } catch (error) {
    return error.name === 'AbortError' ? { outcome: 'hung up' } : { outcome: 'unexpected', detail: error.message };
  }
}

export const OUTCOMES = ['answered', 'hung up', 'RULE_VIOLATION', ...FAULTS, 'unexpected'];

/** Sends requests for as long as `goesOn()`, and gives each operation's outcomes and the first unexpected ones. */
export async function sendTraffic(server, goesOn) {
  const tallies = operations().map((operation) => ({
    ...operation,
    counts: Object.fromEntries(OUTCOMES.map((outcome) => [outcome, 0])),
  }));
  const surprises = new Set();
  let turn = 0;
  await onEveryConnection(async () => {
    while (goesOn()) {
      const operation = tallies[turn % tallies.length];
      const { outcome, detail } = await attempt(server, operation, Math.floor(turn++ / tallies.length));
      operation.counts[outcome]++;
      if (detail && surprises.size < 20) surprises.add(`${operation.name}: ${detail}`);
      if (outcome === 'UNAVAILABLE' || outcome === 'unexpected') await sleep(20);
    }
  });
  return { tallies, surprises: [...surprises] };
}
