import type { GraphQLObjectType } from 'graphql';
import type { Values } from '../config.js';
import type { FieldResolver } from '../field-resolver.js';
import type { PlannedField } from '../plan.js';
import { namedShape } from '../shape.js';

/** A field of a connection or an aggregate, whose parent field has already built the whole object. */
export function propertyResolver(name: string): FieldResolver {
  return {
    guards: [],
    reads: () => [],
    statements: () => 0,
    resolve: (parents) => parents.map((parent) => (parent as Values)[name]),
  };
}

/** What is selected of a field whose type is generated, optionally only under one name. */
export function subfields(field: PlannedField, name?: string): readonly PlannedField[] {
  const fields = field.selection?.fieldsOf(namedShape(field.shape).type as GraphQLObjectType) ?? [];
  return name === undefined ? fields : fields.filter(({ definition }) => definition.name === name);
}
