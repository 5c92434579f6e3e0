import {
  type ExecutionResult,
  execute,
  GraphQLError,
  isInputObjectType,
  isInterfaceType,
  isObjectType,
  locatedError,
  OperationTypeNode,
} from 'graphql';
import { StatementError } from '../db/errors.js';
import type { Arguments } from '../loaders/criteria.js';
import { asError } from '../resolvers/field-resolver.js';
import { Operation } from '../resolvers/operation.js';
import type { Runtime } from '../resolvers/runtime.js';
import { clientError } from '../resolvers/statement-errors.js';
import { LevelRun } from './levels.js';
import type { OperationPlan } from './operation-plan.js';
import type { PreparedDocument } from './plan-cache.js';
import type { EngineRequest, EngineResponse } from './request.js';
import { settle } from './settle.js';
import { coerceVariables } from './variables.js';

const allowances = new WeakMap<Runtime, number>();

/** Comfortably more objects than describing the whole schema once takes, so that introspection always fits. */
function introspectionAllowance(runtime: Runtime): number {
  let allowance = allowances.get(runtime);
  if (allowance === undefined) {
    allowance = 1000;
    for (const type of Object.values(runtime.parts.schema.getTypeMap())) {
      const fields =
        isObjectType(type) || isInterfaceType(type) || isInputObjectType(type) ? Object.values(type.getFields()) : [];
      const members = fields.reduce((sum, field) => sum + 1 + ('args' in field ? field.args.length : 0), 0);
      allowance += 8 * (4 + members + ('getValues' in type ? type.getValues().length : 0));
    }
    allowances.set(runtime, allowance);
  }
  return allowance;
}

function runLevels(
  operation: Operation,
  plan: OperationPlan,
  variables: Arguments,
  rootValue: unknown,
  done: (result: ExecutionResult) => void,
): void {
  const { root } = plan;
  const run = new LevelRun(plan, { operation, loaders: operation.loaders, variables, trusted: false }, rootValue);
  const data = root.create();
  const finish = (count: number): void =>
    done(run.hasFailures ? settle(run, root.fields.slice(0, count), data, operation.budget) : { data });
  if (root.fields.some(({ definition }) => definition.name === '__schema' || definition.name === '__type')) {
    operation.budget.allow(introspectionAllowance(operation.runtime));
  }
  if (operation.mode !== 'write') {
    run.runRoot(root, root.fields, data, () => finish(root.fields.length));
    return;
  }
  // A mutation's fields run in turn, each to its full depth, and none runs after one has failed.
  const runFrom = (index: number): void => {
    if (index === root.fields.length || run.hasFailures) {
      finish(index);
      return;
    }
    operation.dropCaches();
    run.runRoot(root, root.fields.slice(index, index + 1), data, () =>
      queueMicrotask(() => guarded(operation, () => runFrom(index + 1))),
    );
  };
  runFrom(0);
}

function guarded(operation: Operation, work: () => void): void {
  try {
    work();
  } catch (error) {
    operation.fail(error);
  }
}

function forClient(operation: Operation, error: GraphQLError): GraphQLError {
  const { originalError, nodes, path } = error;
  const translated =
    originalError instanceof StatementError && clientError(operation.runtime.model, operation.caller, originalError);
  return translated ? locatedError(translated, nodes, path) : error;
}

function refused(errors: readonly GraphQLError[]): Promise<EngineResponse> {
  return Promise.resolve({ result: { errors }, statementCount: 0, statements: [] });
}

/** One request's way through the engine: variables, plan, transaction, levels, commit. */
export function runOperation(
  runtime: Runtime,
  document: PreparedDocument,
  request: EngineRequest,
): Promise<EngineResponse> {
  const { schema } = runtime.parts;
  let plan: OperationPlan;
  let coerced: ReturnType<typeof coerceVariables>;
  let isMutation: boolean;
  try {
    const node = document.operation(request.operationName);
    const rootType = schema.getRootType(node.operation);
    if (!rootType)
      throw new GraphQLError(`The schema has no ${node.operation} fields.`, {
        nodes: node,
        extensions: { code: 'GRAPHQL_VALIDATION_FAILED' },
      });
    coerced = coerceVariables(schema, node, request.variables);
    if ('errors' in coerced) return refused(coerced.errors);
    plan = document.plan(node, rootType, coerced.variables);
    isMutation = node.operation === OperationTypeNode.MUTATION;
    if (request.signal?.aborted) throw request.signal.reason;
  } catch (error) {
    return refused([error instanceof GraphQLError ? error : locatedError(error, undefined)]);
  }
  const { variables, given } = coerced;

  return new Promise((resolve) => {
    const respond = (result: ExecutionResult, position?: string): void => {
      const errors = result.errors?.map((error) => forClient(operation, error));
      const { budget, traces } = operation;
      resolve({
        result: errors ? { errors, data: result.data } : result,
        statementCount: budget.statements,
        statements: traces,
        position,
      });
    };
    const mode = isMutation ? 'write' : plan.isSingleRead && request.trace !== 'explain' ? 'single' : 'snapshot';
    const operation = new Operation(runtime, request, mode, (error) =>
      respond({ errors: [locatedError(error, undefined)], data: null }),
    );
    const conclude = (result: ExecutionResult): void => {
      if (isMutation && result.errors?.length) {
        operation.rollBack(asError(result.errors[0]));
        respond({ errors: result.errors, data: null });
        return;
      }
      operation.commit().then(
        (position) => respond(result, position),
        (error) => operation.fail(error),
      );
    };
    guarded(operation, () => {
      if (runtime.config.executor !== 'graphql-js')
        return runLevels(operation, plan, variables, request.rootValue, conclude);
      const { document: node, operationName, rootValue } = request;
      const result = execute({
        schema,
        document: node,
        operationName,
        rootValue,
        variableValues: given,
        contextValue: operation.context,
      });
      Promise.resolve(result).then(conclude, (error) => operation.fail(error));
    });
  });
}
