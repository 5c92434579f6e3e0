import {
  type FieldNode,
  type GraphQLNamedType,
  type GraphQLObjectType,
  type GraphQLSchema,
  isAbstractType,
  isObjectType,
  Kind,
  type SelectionSetNode,
} from 'graphql';
import { array, literal, type Member, object, type TypeText, union, wrapped } from './syntax.js';
import type { ValueTypes } from './value-types.js';

function fieldNodes(schema: GraphQLSchema, type: GraphQLObjectType, set: SelectionSetNode): readonly FieldNode[] {
  return set.selections.flatMap((node) => {
    if (node.kind !== Kind.INLINE_FRAGMENT) return node.kind === Kind.FIELD ? [node] : [];
    const condition = node.typeCondition ? schema.getType(node.typeCondition.name.value) : type;
    const applies = condition === type || (isAbstractType(condition) && schema.isSubType(condition, type));
    return applies ? fieldNodes(schema, type, node.selectionSet) : [];
  });
}

/** The type of the plain data that `readPlain` gives for these selections, merged. */
export function selectionType(
  schema: GraphQLSchema,
  values: ValueTypes,
  type: GraphQLNamedType,
  sets: readonly SelectionSetNode[],
): TypeText {
  const members = (concrete: GraphQLObjectType): readonly Member[] => {
    const byKey = new Map<string, [FieldNode, ...FieldNode[]]>();
    for (const node of sets.flatMap((set) => fieldNodes(schema, concrete, set))) {
      const key = (node.alias ?? node.name).value;
      if (!byKey.get(key)?.push(node)) byKey.set(key, [node]);
    }
    return [...byKey].map(([name, nodes]) => {
      // The selection is valid, so only __typename has no definition.
      const definition = concrete.getFields()[nodes[0].name.value];
      if (!definition) return { name, type: literal(concrete.name) };
      const inner = nodes.flatMap(({ selectionSet }) => selectionSet ?? []);
      const named = (result: GraphQLNamedType): TypeText => selectionType(schema, values, result, inner);
      return { name, type: wrapped(definition.type, { named, list: array, absent: 'null' }) };
    });
  };
  if (isObjectType(type)) return object(members(type));
  if (!isAbstractType(type)) return values.given(type);
  return union(
    schema
      .getPossibleTypes(type)
      .map((concrete) =>
        object([
          { name: '__typename', type: literal(concrete.name) },
          ...members(concrete).filter(({ name }) => name !== '__typename'),
        ]),
      ),
  );
}
