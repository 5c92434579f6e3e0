import {
  type DocumentNode,
  GraphQLFloat,
  GraphQLID,
  type GraphQLSchema,
  type GraphQLType,
  getNamedType,
  getOperationAST,
  isInputObjectType,
  typeFromAST,
} from 'graphql';
import { ExactNumber } from '../db/exact-json.js';
import type { Engine } from '../execution/engine.js';
import { type Limits, limitExceeded } from '../loaders/limits.js';

type Variables = Readonly<Record<string, unknown>>;

/** Counts levels as they are counted in literals, before coercion recurses through them. Tells of any long number. */
export function checkVariables(variables: Variables, limits: Limits): { readonly hasLongNumber: boolean } {
  let hasLongNumber = false;
  const visit = (value: unknown, depth: number, inList: boolean): void => {
    if (typeof value !== 'object' || value === null) return;
    if (value instanceof ExactNumber) {
      hasLongNumber = true;
      return;
    }
    const isList = Array.isArray(value);
    const level = isList && !inList ? depth : depth + 1;
    if (level > limits.depth) throw limitExceeded(limits, 'depth', 'A variable is nested too deeply');
    for (const item of isList ? value : Object.values(value)) visit(item, level, isList);
  };
  visit(variables, -1, false);
  return { hasLongNumber };
}

function entriesWithNumbers(values: object, typeOf: (name: string) => GraphQLType | undefined): Variables {
  return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, withNumbers(value, typeOf(name))]));
}

/** graphql-js's own Float and ID do not know an `ExactNumber`. */
function withNumbers(value: unknown, type: GraphQLType | undefined): unknown {
  const named = getNamedType(type);
  if (Array.isArray(value)) return value.map((item) => withNumbers(item, named));
  if (value instanceof ExactNumber) {
    if (named === GraphQLFloat) return Number(value.digits);
    return named === GraphQLID && /^-?\d+$/.test(value.digits) ? value.digits : value;
  }
  if (typeof value !== 'object' || value === null || !isInputObjectType(named)) return value;
  return entriesWithNumbers(value, (name) => named.getFields()[name]?.type);
}

function declaredTypes(
  schema: GraphQLSchema,
  document: DocumentNode,
  operationName?: string | null,
): Map<string, GraphQLType | undefined> {
  const definitions = getOperationAST(document, operationName)?.variableDefinitions ?? [];
  return new Map(definitions.map(({ variable, type }) => [variable.name.value, typeFromAST(schema, type)]));
}

/** A client's variables, ready for coercion. */
export function admitVariables(
  engine: Engine,
  variables: Variables,
  document: DocumentNode,
  operationName?: string | null,
): Variables {
  if (!checkVariables(variables, engine.limits).hasLongNumber) return variables;
  const types = declaredTypes(engine.schema, document, operationName);
  return entriesWithNumbers(variables, (name) => types.get(name));
}
