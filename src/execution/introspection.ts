import { type GraphQLSchema, isInputObjectType, isInterfaceType, isObjectType } from 'graphql';

const allowances = new WeakMap<GraphQLSchema, number>();

/** Comfortably more objects than describing the whole schema once takes, so that introspection always fits. */
export function introspectionAllowance(schema: GraphQLSchema): number {
  let allowance = allowances.get(schema);
  if (allowance === undefined) {
    allowance = 1000;
    for (const type of Object.values(schema.getTypeMap())) {
      const fields =
        isObjectType(type) || isInterfaceType(type) || isInputObjectType(type) ? Object.values(type.getFields()) : [];
      const members = fields.reduce((sum, field) => sum + 1 + ('args' in field ? field.args.length : 0), 0);
      allowance += 8 * (4 + members + ('getValues' in type ? type.getValues().length : 0));
    }
    allowances.set(schema, allowance);
  }
  return allowance;
}
