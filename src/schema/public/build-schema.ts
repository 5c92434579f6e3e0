import {
  buildASTSchema,
  type ConstDirectiveNode,
  type DefinitionNode,
  type DocumentNode,
  type FieldDefinitionNode,
  type GraphQLScalarType,
  type GraphQLSchema,
  isScalarType,
  Kind,
  parse,
} from 'graphql';
import type { Field, Model, RowSet } from '../model.js';
import { scalars } from '../scalars.js';
import { hasDirective, isOwnDirective } from '../source.js';
import { installExactFloat } from './float.js';
import { GeneratedTypes } from './generated-types.js';
import { aggregateType, connectionType, type Generation, orderByType, whereType } from './read-types.js';
import { writeArguments } from './write-types.js';

function searchArguments(generation: Generation, { relation }: RowSet): readonly [string, string] {
  return [
    `where: ${whereType(generation, relation.target)}`,
    `orderBy: [${orderByType(generation, relation.target)}!]`,
  ];
}

/** The arguments that a field gains, and its type if that is generated too. */
function additions(generation: Generation, field: Field): { readonly args: readonly string[]; readonly type?: string } {
  switch (field.kind) {
    case 'list':
      return {
        args: field.searchable
          ? [...searchArguments(generation, field.rows), 'first: Int', 'offset: Int']
          : ['first: Int'],
      };
    case 'connection':
      return {
        args: [
          ...searchArguments(generation, field.rows),
          'first: Int',
          'after: String',
          'last: Int',
          'before: String',
        ],
        type: connectionType(generation, field.rows.relation.target),
      };
    case 'aggregates': {
      const { target } = field.rows.relation;
      return { args: [`where: ${whereType(generation, target)}`], type: aggregateType(generation, target) };
    }
    case 'changes':
      return { args: [`where: ${whereType(generation, field.rows.relation.target)}`] };
    case 'write':
      return { args: writeArguments(generation, field) };
    default:
      return { args: [] };
  }
}

function withoutOwnDirectives<Node extends { readonly directives?: readonly ConstDirectiveNode[] }>(node: Node): Node {
  return node.directives?.length
    ? { ...node, directives: node.directives.filter(({ name }) => !isOwnDirective(name.value)) }
    : node;
}

function fieldNode(generation: Generation, declared: FieldDefinitionNode, field: Field): FieldDefinitionNode {
  const node = withoutOwnDirectives(declared);
  const { args, type } = additions(generation, field);
  if (args.length === 0) return node;
  const added = generation.types.signature(`(${args.join(' ')}): ${type ?? 'T'}!`);
  const isPaging = (name: string): boolean =>
    'rows' in field && !field.rows.relation.call && ['first', 'offset'].includes(name);
  const own = node.arguments?.filter(({ name }) => !(type && isPaging(name.value))) ?? [];
  const gained =
    added.arguments?.filter(({ name }) => !own.some((argument) => argument.name.value === name.value)) ?? [];
  return {
    ...node,
    name: { ...node.name, value: field.name },
    arguments: [...own, ...gained],
    type: type ? added.type : node.type,
  };
}

function publish(generation: Generation, definition: DefinitionNode): DefinitionNode {
  switch (definition.kind) {
    case Kind.OBJECT_TYPE_DEFINITION:
    case Kind.OBJECT_TYPE_EXTENSION:
    case Kind.INTERFACE_TYPE_DEFINITION:
    case Kind.INTERFACE_TYPE_EXTENSION: {
      const bound = generation.model.fields.get(definition.name.value);
      const fields = definition.fields?.flatMap((node) => {
        if (!bound) return hasDirective({ astNode: node }, 'hidden') ? [] : withoutOwnDirectives(node);
        const views = ['Connection', 'Aggregate'].flatMap((suffix) => bound.get(node.name.value + suffix) ?? []);
        return [bound.get(node.name.value) ?? [], views]
          .flat()
          .filter((field) => field.definition.astNode === node && generation.shows(field))
          .map((field) => fieldNode(generation, node, field));
      });
      return { ...withoutOwnDirectives(definition), fields: fields ?? [] };
    }
    case Kind.ENUM_TYPE_DEFINITION:
    case Kind.ENUM_TYPE_EXTENSION:
      return { ...definition, values: definition.values?.map(withoutOwnDirectives) ?? [] };
    case Kind.UNION_TYPE_DEFINITION:
    case Kind.UNION_TYPE_EXTENSION:
      return withoutOwnDirectives(definition);
    default:
      return definition;
  }
}

/** The scalars of Sheaf's that the definitions mention. */
function scalarsIn(node: unknown, found: Set<string>): Set<string> {
  if (Array.isArray(node)) for (const item of node) scalarsIn(item, found);
  else if (node) {
    const { kind, name, type, fields, arguments: args } = node as FieldDefinitionNode & { fields?: unknown };
    if ((kind as string) === Kind.NAMED_TYPE && scalars.has(name.value)) found.add(name.value);
    else scalarsIn([type, fields, args], found);
  }
  return found;
}

export interface SchemaOptions {
  /** Keep `@hidden` types and fields: the schema that business logic selects from. */
  readonly full: boolean;
  /** The config's own scalars. */
  readonly scalars: ReadonlyMap<string, GraphQLScalarType>;
}

/** The user's definitions less Sheaf's directives, with all that they generate. It has no resolvers yet. */
export function buildSchema(document: DocumentNode, model: Model, options: SchemaOptions): GraphQLSchema {
  const generation: Generation = {
    model,
    types: new GeneratedTypes(model.source),
    shows: (field) => options.full || !field.hidden,
  };
  const isShown = (definition: DefinitionNode): boolean =>
    options.full ||
    (definition.kind !== Kind.OBJECT_TYPE_DEFINITION && definition.kind !== Kind.OBJECT_TYPE_EXTENSION) ||
    !hasDirective(model.source.getType(definition.name.value) ?? {}, 'hidden');
  const definitions = document.definitions.filter(isShown).map((definition) => publish(generation, definition));
  const generated = generation.types.sdl();
  if (generated) definitions.push(...parse(generated, { noLocation: true }).definitions);
  for (const name of scalarsIn(definitions, new Set())) {
    definitions.push({ kind: Kind.SCALAR_TYPE_DEFINITION, name: { kind: Kind.NAME, value: name } });
  }
  const schema = buildASTSchema({ kind: Kind.DOCUMENT, definitions }, { assumeValidSDL: true });
  for (const [name, { description, specifiedByURL, serialize, parseValue, parseLiteral }] of [
    ...scalars,
    ...options.scalars,
  ]) {
    const type = schema.getType(name);
    if (!isScalarType(type)) continue;
    Object.assign(type, { serialize, parseValue, parseLiteral });
    type.description ??= description;
    type.specifiedByURL ??= specifiedByURL;
  }
  // Business logic reads numbers, NaN included.
  if (!options.full) installExactFloat(schema);
  return schema;
}
