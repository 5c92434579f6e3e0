import {
  type DefinitionNode,
  type GraphQLSchema,
  isIntrospectionType,
  isSpecifiedDirective,
  Kind,
  parse,
  print,
  visit,
} from 'graphql';

const specification = 'https://specs.apollo.dev/federation/v2.3';

/** The directives of that version of Apollo Federation that a subgraph may use, by name. */
const directives: Readonly<Record<string, string>> = {
  key: '(fields: String!, resolvable: Boolean = true) repeatable on OBJECT | INTERFACE',
  requires: '(fields: String!) on FIELD_DEFINITION',
  provides: '(fields: String!) on FIELD_DEFINITION',
  external: ' on FIELD_DEFINITION',
  shareable: ' repeatable on OBJECT | FIELD_DEFINITION',
  override: '(from: String!) on FIELD_DEFINITION',
  interfaceObject: ' on OBJECT',
  inaccessible:
    ' on FIELD_DEFINITION | OBJECT | INTERFACE | UNION | ARGUMENT_DEFINITION | SCALAR | ENUM | ENUM_VALUE | INPUT_OBJECT | INPUT_FIELD_DEFINITION',
  tag: '(name: String!) repeatable on FIELD_DEFINITION | OBJECT | INTERFACE | UNION | ARGUMENT_DEFINITION | SCALAR | ENUM | ENUM_VALUE | INPUT_OBJECT | INPUT_FIELD_DEFINITION',
};

const link = '(url: String!, as: String, import: [_Any]) repeatable on SCHEMA';
const shareable = { kind: Kind.DIRECTIVE, name: { kind: Kind.NAME, value: 'shareable' } } as const;
const addedTypes: readonly string[] = ['_Any', '_Entity', '_Service'];
const addedFields: readonly string[] = ['_entities', '_service'];

function uses(definition: DefinitionNode, name: string): boolean {
  return (
    'directives' in definition && (definition.directives?.some((directive) => directive.name.value === name) ?? false)
  );
}

function queryTypeName(definitions: readonly DefinitionNode[]): string {
  const roots = definitions.flatMap((definition) =>
    'operationTypes' in definition ? (definition.operationTypes ?? []) : [],
  );
  return roots.find(({ operation }) => operation === 'query')?.type.name.value ?? 'Query';
}

/** What makes a schema a subgraph, if it uses `@key` or `@link`. */
export function subgraphDefinitions(definitions: readonly DefinitionNode[]): readonly DefinitionNode[] {
  if (!definitions.some((definition) => uses(definition, 'key') || uses(definition, 'link'))) return [];
  const declared = definitions.flatMap((definition) =>
    definition.kind === Kind.DIRECTIVE_DEFINITION ? definition.name.value : [],
  );
  const entities = new Set(
    definitions.flatMap((definition) =>
      (definition.kind === Kind.OBJECT_TYPE_DEFINITION || definition.kind === Kind.OBJECT_TYPE_EXTENSION) &&
      uses(definition, 'key')
        ? definition.name.value
        : [],
    ),
  );
  const query = queryTypeName(definitions);
  const sdl = [
    ...Object.entries({ ...directives, link })
      .filter(([name]) => !declared.includes(name))
      .map(([name, rest]) => `directive @${name}${rest}`),
    'scalar _Any',
    'type _Service @plain { sdl: String! }',
    `extend type ${query} { _service: _Service! }`,
    ...(entities.size > 0
      ? [
          `union _Entity = ${[...entities].join(' | ')}`,
          `extend type ${query} { _entities(representations: [_Any!]!): [_Entity]! }`,
        ]
      : []),
  ];
  return parse(sdl.join('\n'), { noLocation: true }).definitions;
}

/** The public schema as composition wants it: with its federation directives, and without the machinery. */
export function printSubgraph(schema: GraphQLSchema, isGenerated: (typeName: string) => boolean): string {
  const own = schema
    .getDirectives()
    .filter((directive) => !isSpecifiedDirective(directive) && !(directive.name in { ...directives, link }));
  const types = Object.values(schema.getTypeMap()).filter(
    (type) => !isIntrospectionType(type) && !addedTypes.includes(type.name),
  );
  const definitions = [schema, ...own, ...types].flatMap((declared) => [
    ...(declared.astNode ? [declared.astNode] : []),
    ...('extensionASTNodes' in declared ? declared.extensionASTNodes : []),
  ]);
  const trimmed = visit(
    { kind: Kind.DOCUMENT, definitions },
    {
      FieldDefinition: ({ name }) => (addedFields.includes(name.value) ? null : undefined),
      // The link below takes the place of the user's, since it must import all that Sheaf adds too.
      Directive: ({ name }) => (name.value === 'link' ? null : undefined),
      ObjectTypeDefinition: {
        leave(node) {
          if (!node.fields?.length) return null;
          // Another subgraph may well have a PageInfo too.
          return isGenerated(node.name.value) ? { ...node, directives: [shareable] } : undefined;
        },
      },
      ObjectTypeExtension: {
        leave: (node) => (node.fields?.length || node.directives?.length || node.interfaces?.length ? undefined : null),
      },
      SchemaExtension: { leave: (node) => (node.operationTypes?.length || node.directives?.length ? undefined : null) },
    },
  );
  const imports = JSON.stringify(Object.keys(directives).map((name) => `@${name}`));
  return `extend schema @link(url: "${specification}", import: ${imports})\n\n${print(trimmed)}\n`;
}
