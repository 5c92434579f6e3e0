import { GraphQLFloat, GraphQLScalarType, type GraphQLSchema, type GraphQLType } from 'graphql';

/** JSON has no NaN or infinity, so they are sent as the strings that PostgreSQL's `to_json` gives. */
const exactFloat = new GraphQLScalarType({
  ...GraphQLFloat.toConfig(),
  serialize: (value) =>
    typeof value === 'number' && !Number.isFinite(value) ? String(value) : GraphQLFloat.serialize(value),
});

function swapped(type: GraphQLType): GraphQLType {
  if ('ofType' in type) return Object.assign(type, { ofType: swapped(type.ofType) });
  return type === GraphQLFloat ? exactFloat : type;
}

interface Typed {
  type: GraphQLType;
  readonly args?: readonly Typed[];
}

function swapIn(holders: readonly Typed[]): void {
  for (const holder of holders) {
    holder.type = swapped(holder.type);
    if (holder.args) swapIn(holder.args);
  }
}

/**
 * graphql-js builds every schema of the process around one Float, which must stay as it is. A schema may have only
 * one type of a name, so inputs change over too, though they behave as before.
 */
export function installExactFloat(schema: GraphQLSchema): void {
  const types = schema.getTypeMap();
  if (!types.Float) return;
  types.Float = exactFloat;
  for (const type of Object.values(types)) if ('getFields' in type) swapIn(Object.values<Typed>(type.getFields()));
  for (const directive of schema.getDirectives()) swapIn(directive.args);
}
