import { kyselyOver } from '../db/kysely.js';
import { conditionOn } from '../loaders/sql/conditions.js';
import { didYouMean } from '../schema/suggest.js';
import type { Context } from './config.js';
import type { Operation } from './operation.js';
import { createReader } from './reader.js';
import { createWriter } from './writes/writer.js';

const operations = new WeakMap<object, Operation>();

/** The operation that a resolver's context belongs to. */
export function operationOf(context: unknown): Operation {
  const operation = operations.get(context as object);
  if (!operation) throw new Error("Sheaf's resolvers need the context that Sheaf makes for each operation.");
  return operation;
}

export function createContext(operation: Operation): Context {
  const { caller, options, runtime } = operation;
  let db: Context['db'] | undefined;
  const own: Context = {
    caller,
    loaders: createReader(operation),
    write: createWriter(operation),
    get db() {
      db ??= kyselyOver((statement) => operation.describe(statement));
      return db;
    },
    filter(type, name, table) {
      const filters = runtime.config.filters?.[type] ?? {};
      const condition = Object.hasOwn(filters, name) ? filters[name] : undefined;
      if (!condition)
        throw new Error(`The config has no filters.${type}.${name}.${didYouMean(name, Object.keys(filters))}`);
      return conditionOn(condition, table, caller);
    },
    afterCommit: (task) => operation.afterCommit(task),
    get signal() {
      return operation.signal;
    },
  };
  const { context: extra } = options;
  const context: Context = extra
    ? Object.create(Object.getPrototypeOf(extra), {
        ...Object.getOwnPropertyDescriptors(extra),
        ...Object.getOwnPropertyDescriptors(own),
      })
    : own;
  operations.set(context, operation);
  return context;
}
