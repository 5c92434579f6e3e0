import { conditionOn } from '../loaders/sql/conditions.js';
import { didYouMean } from '../schema/suggest.js';
import type { Context } from './config.js';
import type { Operation } from './operation.js';
import { createReader } from './reader.js';
import { createWriter } from './writes/writer.js';

const operationKey = Symbol('sheaf.operation');

/** The operation that a resolver's context belongs to. */
export function operationOf(context: unknown): Operation {
  const operation = (context as { [operationKey]?: Operation } | undefined)?.[operationKey];
  if (!operation) throw new Error("Sheaf's resolvers need the context that Sheaf makes for each operation.");
  return operation;
}

/** Costly to make, and most resolvers use neither. The getters are shared, since V8 is slow to collect a fresh one. */
const lazily: PropertyDescriptorMap = {
  db: {
    enumerable: true,
    get(): Context['db'] {
      return operationOf(this).db;
    },
  },
  signal: {
    enumerable: true,
    get(): Context['signal'] {
      return operationOf(this).signal;
    },
  },
};

export function createContext(operation: Operation): Context {
  const { caller, options, runtime } = operation;
  const own: Omit<Context, 'db' | 'signal'> & { readonly [operationKey]: Operation } = {
    [operationKey]: operation,
    caller,
    loaders: createReader(operation),
    write: createWriter(operation),
    filter(type, name, table) {
      const filters = runtime.config.filters?.[type] ?? {};
      const condition = Object.hasOwn(filters, name) ? filters[name] : undefined;
      if (!condition) {
        throw new Error(`The config has no filters.${type}.${name}.${didYouMean(name, Object.keys(filters))}`);
      }
      return conditionOn(condition, table, caller);
    },
    afterCommit: (task) => operation.afterCommit(task),
  };
  const extra = options.context ?? {};
  const context = Object.assign(Object.create(Object.getPrototypeOf(extra)), extra, own);
  // Apollo keeps its field hooks under a symbol that is not enumerable.
  if (runtime.config.executor === 'graphql-js')
    for (const key of Object.getOwnPropertySymbols(extra)) context[key] ??= Reflect.get(extra, key);
  return Object.defineProperties(context, lazily);
}
