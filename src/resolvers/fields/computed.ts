import { defaultFieldResolver, type GraphQLFieldResolver, getArgumentValues } from 'graphql';
import type { ComputedField } from '../../schema/model.js';
import { ownerName } from '../../schema/needs.js';
import { adopt } from '../adopt.js';
import { callBatch } from '../batch-call.js';
import type { Resolver, TypeResolvers } from '../config.js';
import type { FetchPlan } from '../fetch-plan.js';
import { andThen, asError, type Call, type FieldResolver, isPromise, type MaybePromise } from '../field-resolver.js';
import type { Runtime } from '../runtime.js';
import type { Shape } from '../shape.js';

function isIterable(value: unknown): value is Iterable<unknown> {
  return typeof value === 'object' && typeof (value as Iterable<unknown> | null)?.[Symbol.iterator] === 'function';
}

/** Waits for a value and for the items of its lists. What rejects becomes an Error in its place. */
function settled(shape: Shape, value: unknown): unknown {
  if (isPromise(value)) return Promise.resolve(value).then((resolved) => settled(shape, resolved), asError);
  if (shape.kind !== 'list' || !isIterable(value)) return value;
  try {
    return allSettled(shape.item, Array.from(value));
  } catch (error) {
    return asError(error);
  }
}

function allSettled(shape: Shape, values: readonly unknown[]): MaybePromise<readonly unknown[]> {
  const items = values.map((value) => settled(shape, value));
  return items.some(isPromise) ? Promise.all(items) : items;
}

/** A plan's constant arguments serve every request, so the user's code gets a copy that it may change. */
function ownArguments({ field, args }: Call): unknown {
  return field.hasVariables || field.definition.args.length === 0
    ? { ...args }
    : getArgumentValues(field.definition, field.nodes[0]);
}

function callEach(resolve: Resolver, parents: readonly unknown[], call: Call): MaybePromise<readonly unknown[]> {
  const { context, gate } = call.walk.operation;
  gate.enter(parents.length);
  const values = parents.map((parent, index) => {
    let value: unknown;
    try {
      value = parent instanceof Error ? parent : resolve(parent, ownArguments(call), context, call.infoOf(index));
    } catch (error) {
      value = asError(error);
    }
    if (isPromise(value)) return Promise.resolve(value).finally(gate.leave);
    gate.leave();
    return value;
  });
  return allSettled(call.field.shape, values);
}

export function computedResolver(runtime: Runtime, field: ComputedField): FieldResolver {
  const owner = runtime.model.types.get(ownerName(field));
  const written =
    field.resolvedBy === undefined
      ? undefined
      : (runtime.config.resolvers?.[field.resolvedBy] as TypeResolvers | undefined)?.[field.name];
  const resolver = written ?? defaultFieldResolver;
  let plan: FetchPlan | undefined;
  const parentPlan = (): FetchPlan | undefined => {
    if (owner) plan ??= runtime.fetchPlanOf(owner, field.needs?.node);
    return plan;
  };
  return {
    guards: field.guards,
    reads: () => parentPlan()?.values ?? [],
    statements: () => Number.POSITIVE_INFINITY,
    resolve(rows, call) {
      const { operation, loaders } = call.walk;
      const parents = parentPlan()?.read(rows, { operation, loaders, variables: call.args }, call) ?? rows;
      let values = andThen(parents, (plain) => {
        operation.checkOpen();
        if (typeof resolver === 'function') return callEach(resolver, plain, call);
        const level = { rows, parents: plain, args: ownArguments(call) };
        const coordinate = `${field.resolvedBy}.${field.name}`;
        return callBatch(operation, coordinate, resolver, level).then((results) =>
          allSettled(call.field.shape, results),
        );
      });
      if (call.field.parentType === call.field.plan.source.schema.getMutationType()) {
        values = andThen(values, async (results) => {
          if (!results.some((result) => result instanceof Error)) await operation.settleWrites();
          return results;
        });
      }
      return andThen(values, (results) => adopt(results, call));
    },
  };
}

/** One of graphql-js's own resolvers, for introspection. They read no path, so one `info` serves a level. */
export function metaResolver(resolve: GraphQLFieldResolver<unknown, unknown> = defaultFieldResolver): FieldResolver {
  return {
    guards: [],
    repeats: true,
    reads: () => [],
    statements: () => 0,
    resolve(parents, call) {
      const info = call.infoOf(0);
      return parents.map((parent) => resolve(parent, call.args, undefined, info));
    },
  };
}
