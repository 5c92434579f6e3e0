import { type GraphQLType, getNamedType, getNullableType, isListType } from 'graphql';
import type { AggregateFunction, BoundType, Field, Model, ValueField } from '../model.js';
import { scalarNameOf } from '../scalars.js';
import { fieldMeasure, filterableFields, isSortable } from '../searchable.js';
import { described, type GeneratedTypes } from './generated-types.js';

/** One schema in the making: the public one, or the full one that business logic reads. */
export interface Generation {
  readonly model: Model;
  readonly types: GeneratedTypes;
  shows(field: Field): boolean;
}

function listDepth(type: GraphQLType): number {
  const nullable = getNullableType(type);
  return isListType(nullable) ? 1 + listDepth(nullable.ofType) : 0;
}

function operators(name: string, depth: number): readonly string[] {
  const operand = `${'['.repeat(depth)}${name}${']'.repeat(depth)}`;
  const equality = [`eq: ${operand}`, `ne: ${operand}`, 'isNull: Boolean'];
  if (depth > 0) return [...equality, described('Holds all of these items.', `contains: [${name}!]`)];
  if (name === 'JSON') return [...equality, described('Contains this JSON value, as with @>.', 'contains: JSON')];
  const ordered = [...equality, ...['lt', 'lte', 'gt', 'gte'].map((operator) => `${operator}: ${name}`)];
  const all = [...ordered, `in: [${name}!]`, `notIn: [${name}!]`];
  if (name !== 'String') return all;
  return [
    ...all,
    described('A LIKE pattern: % is any text and _ is any character.', 'like: String'),
    described('As like, ignoring case.', 'ilike: String'),
    described('Holds this text, taken literally.', 'contains: String'),
    described('Begins with this text, taken literally.', 'startsWith: String'),
  ];
}

function valueFilter({ types }: Generation, field: ValueField): string {
  const { name } = getNamedType(field.definition.type);
  const depth = listDepth(field.definition.type);
  const description = 'Every given test must hold. A null value passes only isNull.';
  return types.of('input', name, `${'List'.repeat(depth)}Filter`, () => operators(name, depth), description);
}

export function whereType(generation: Generation, type: BoundType): string {
  const { types, model } = generation;
  const listWhere = (target: BoundType): string =>
    types.of('input', target.name, 'ListWhere', () =>
      ['some', 'every', 'none'].map((quantifier) => `${quantifier}: ${whereType(generation, target)}`),
    );
  return types.of('input', type.name, 'Where', (name) => [
    ...[...filterableFields(type)]
      .filter(([, field]) => generation.shows(field))
      .map(([key, field]) => {
        if (field.kind === 'value') return `${key}: ${valueFilter(generation, field)}`;
        const { target } = field.rows.relation;
        return `${key}: ${field.kind === 'one' ? whereType(generation, target) : listWhere(target)}`;
      }),
    ...(model.filters.get(type.name) ?? []).map((filter) => `${filter}: Boolean`),
    `and: [${name}!]`,
    `or: [${name}!]`,
    `not: ${name}`,
  ]);
}

export function orderByType(generation: Generation, type: BoundType): string {
  const { types } = generation;
  const direction = (): string =>
    types.use('direction', 'SortDirection', (name) =>
      described(
        'ASC puts nulls last, and DESC puts them first.',
        `enum ${name} { ASC DESC ASC_NULLS_FIRST DESC_NULLS_LAST }`,
      ),
    );
  const fields = (): readonly string[] =>
    [...type.fields.values()]
      .filter(generation.shows)
      .filter(isSortable)
      .map(
        (field) =>
          `${field.name}: ${field.kind === 'value' ? direction() : orderByType(generation, field.rows.relation.target)}`,
      );
  return types.of('input', type.name, 'OrderBy', fields, 'One field to sort by. Give a list to sort by several.');
}

export function connectionType({ types }: Generation, { name }: BoundType): string {
  const pageInfo = (): string =>
    types.of('type', '', 'PageInfo', () => [
      'hasNextPage: Boolean!',
      'hasPreviousPage: Boolean!',
      'startCursor: String',
      'endCursor: String',
    ]);
  const edge = (): string => types.of('type', name, 'Edge', () => ['cursor: String!', `node: ${name}!`]);
  return types.of('type', name, 'Connection', () => [
    `edges: [${edge()}!]!`,
    `nodes: [${name}!]!`,
    `pageInfo: ${pageInfo()}!`,
    described('How many rows pass the filter, on all pages.', 'totalCount: Int!'),
  ]);
}

const aggregateRoles: readonly (readonly [AggregateFunction, string])[] = [
  ['sum', 'Sum'],
  ['avg', 'Avg'],
  ['min', 'MinMax'],
  ['max', 'MinMax'],
];

export function aggregateType(generation: Generation, type: BoundType): string {
  const { types } = generation;
  const measured = (name: AggregateFunction): readonly string[] =>
    [...type.fields.values()].filter(generation.shows).flatMap((field) => {
      const measure = fieldMeasure(type, name, field);
      if (!measure) return [];
      const keepsType = name === 'min' || name === 'max';
      return `${field.name}: ${keepsType ? getNamedType(field.definition.type).name : scalarNameOf(measure.type.kind)}`;
    });
  return types.of('type', type.name, 'Aggregate', () => [
    'count: Int!',
    ...aggregateRoles.flatMap(([name, role]) => {
      const fields = measured(name);
      return fields.length > 0 ? `${name}: ${types.of('type', type.name, role, () => fields)}!` : [];
    }),
  ]);
}
