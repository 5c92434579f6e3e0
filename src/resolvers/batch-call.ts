import { isDeepStrictEqual } from 'node:util';
import DataLoader from 'dataloader';
import type { BatchResolver } from './config.js';
import { asError } from './field-resolver.js';
import type { Operation } from './operation.js';

/** One place that wants a batch resolver's values: an alias, one type of an interface, or another field's `@needs`. */
interface Level {
  readonly rows: readonly unknown[];
  /** For each row, what the resolver gets of it, or the Error that kept that from being whole. */
  readonly parents: readonly unknown[];
  readonly args: unknown;
}

type Values = readonly unknown[];

const gatherers = new WeakMap<Operation, Map<string, DataLoader<Level, Values>>>();

/** One call for levels with equal arguments, with each row once. */
async function callOnce(
  operation: Operation,
  coordinate: string,
  resolver: BatchResolver,
  levels: readonly Level[],
): Promise<(level: Level) => Values> {
  const positions = new Map<unknown, number>();
  const whole: unknown[] = [];
  for (const { rows, parents } of levels) {
    parents.forEach((parent, index) => {
      if (!(parent instanceof Error) && !positions.has(rows[index])) positions.set(rows[index], whole.push(parent) - 1);
    });
  }
  operation.checkOpen();
  let values: unknown;
  operation.gate.enter(1);
  try {
    values = whole.length === 0 ? [] : await resolver.batch(whole, levels[0]?.args, operation.context);
  } finally {
    operation.gate.leave();
  }
  if (!Array.isArray(values) || values.length !== whole.length) {
    const given = Array.isArray(values) ? `${values.length} values` : 'no array';
    throw new Error(`The batch resolver of ${coordinate} gave ${given} for ${whole.length} parents.`);
  }
  return ({ rows, parents }) =>
    parents.map((parent, index) => (parent instanceof Error ? parent : values[positions.get(rows[index]) as number]));
}

function gatherer(operation: Operation, coordinate: string, resolver: BatchResolver): DataLoader<Level, Values> {
  const dispatch = (levels: readonly Level[]): Promise<(Values | Error)[]> => {
    // Grouped before any call, since a resolver may change its arguments.
    const leaders = levels.map(({ args }) => levels.findIndex((other) => isDeepStrictEqual(other.args, args)));
    const calls = new Map(
      [...new Set(leaders)].map((leader) => {
        const group = levels.filter((_, index) => leaders[index] === leader);
        return [leader, callOnce(operation, coordinate, resolver, group)];
      }),
    );
    return Promise.all(
      levels.map(
        (level, index) => calls.get(leaders[index] as number)?.then((valuesOf) => valuesOf(level), asError) ?? [],
      ),
    );
  };
  return new DataLoader(dispatch, { cache: false });
}

/** A batch resolver's value for each row. All the places that want it within a tick share one call. */
export function callBatch(
  operation: Operation,
  coordinate: string,
  resolver: BatchResolver,
  level: Level,
): Promise<Values> {
  const own = gatherers.get(operation) ?? new Map<string, DataLoader<Level, Values>>();
  const loader = own.get(coordinate) ?? gatherer(operation, coordinate, resolver);
  gatherers.set(operation, own.set(coordinate, loader));
  return loader.load(level);
}
