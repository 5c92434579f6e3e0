import { type GraphQLResolveInfo, getArgumentValues, locatedError } from 'graphql';
import { checkGuards } from '../loaders/access.js';
import type { Origin } from '../loaders/batch-loader.js';
import type { Arguments } from '../loaders/criteria.js';
import type { Loaders } from '../loaders/loaders.js';
import type { Guard, Value } from '../schema/model.js';
import type { Operation } from './operation.js';
import type { PlannedField } from './plan.js';

export type MaybePromise<T> = T | Promise<T>;

/** One pass over a selection: the client's, or that of a piece of business logic. */
export interface Walk {
  readonly operation: Operation;
  readonly loaders: Loaders;
  readonly variables: Arguments;
  /** Business logic reads past `@auth`. */
  readonly trusted: boolean;
}

/** One field, about to be resolved for all the parents of a level. */
export interface Call extends Origin {
  readonly field: PlannedField;
  readonly args: Arguments;
  readonly walk: Walk;
  infoOf(parentIndex: number): GraphQLResolveInfo;
}

/** How a field is resolved. The level executor, graphql-js and `@needs` all go through this. */
export interface FieldResolver {
  readonly guards: readonly Guard[];
  /** What each parent's row must hold. */
  reads(): readonly Value[];
  /** One value for each parent, in order. An Error fails the field for that parent alone. */
  resolve(parents: readonly unknown[], call: Call): MaybePromise<readonly unknown[]>;
  /** How many statements it runs at most: Infinity when it runs code that may do anything. */
  statements(field: PlannedField): number;
  /** Set on a column whose decoded value needs no serialising: it gives the value for one row. */
  readonly direct?: ((parent: never) => unknown) | undefined;
  /** Several parents are likely to get the very same object. */
  readonly repeats?: boolean;
}

export function isPromise(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | null | undefined)?.then === 'function';
}

export function andThen<T, U>(value: MaybePromise<T>, next: (value: T) => MaybePromise<U>): MaybePromise<U> {
  return value instanceof Promise ? value.then(next) : next(value);
}

/** What graphql-js makes of a thrown value. */
export function asError(thrown: unknown): Error {
  return thrown instanceof Error ? thrown : (locatedError(thrown, undefined).originalError as Error);
}

export function permit(walk: Walk, guards: readonly Guard[]): void {
  if (guards.length > 0 && !walk.trusted) checkGuards(guards, walk.operation.caller);
}

export function argumentsOf(field: PlannedField, variables: Arguments): Arguments {
  if (field.hasVariables) return getArgumentValues(field.definition, field.nodes[0], variables);
  field.constantArguments ??= getArgumentValues(field.definition, field.nodes[0]);
  return field.constantArguments;
}

/** Runs a field for its parents. It never throws or rejects: a failure of the whole is each parent's Error. */
export function resolveField(parents: readonly unknown[], site: Omit<Call, 'args'>): MaybePromise<readonly unknown[]> {
  const { field, walk } = site;
  const failAll = (thrown: unknown): readonly unknown[] => new Array(parents.length).fill(asError(thrown));
  try {
    const args = argumentsOf(field, walk.variables);
    permit(walk, field.resolver.guards);
    const call: Call = { field, walk, args, path: site.path, parents: site.parents, infoOf: site.infoOf };
    const values = field.resolver.resolve(parents, call);
    return values instanceof Promise ? values.catch(failAll) : values;
  } catch (error) {
    return failAll(error);
  }
}

/** Computes something from a call's arguments, once for all requests if they are constant. */
export function fromArguments<T>({ field, args, walk }: Call, compute: (args: Arguments) => T): T {
  if (field.hasVariables) {
    walk.operation.spend((budget) => budget.spendArguments(args));
    return compute(args);
  }
  field.derived ??= compute(args);
  return field.derived as T;
}
