import {
  type GraphQLField,
  type GraphQLInterfaceType,
  type GraphQLObjectType,
  type GraphQLSchema,
  getNamedType,
  getNullableType,
  isListType,
} from 'graphql';
import type { Catalog, Table } from '../../db/catalog.js';
import type { BoundType, ColumnField, ColumnValue, Field, FieldBase, Guard } from '../model.js';
import { Mismatch, type Problems } from '../problems.js';
import { type Declared, type DirectiveUse, readDirective } from '../source.js';
import { didYouMean } from '../suggest.js';
import { columnValue } from '../values.js';

/** What every step of binding works with. */
export interface Binding {
  readonly schema: GraphQLSchema;
  readonly catalog: Catalog;
  /** Where unqualified names are looked for, in order. */
  readonly schemas: readonly string[];
  readonly problems: Problems;
  readonly types: Map<string, BoundType>;
  readonly fields: Map<string, Map<string, Field>>;
  /** Kept apart from `fields`, so that nothing can select them. */
  readonly writeOnly: Map<BoundType, ColumnField[]>;
  /** Types and fields whose fault is already reported, so that it is not reported again by way of others. */
  readonly failed: Set<string>;
}

/** Stops binding something that depends on a fault already reported. */
export class Consequence extends Error {}

/** A field on its way to being bound. */
export interface Site {
  readonly binding: Binding;
  readonly parent: GraphQLObjectType | GraphQLInterfaceType;
  readonly owner: BoundType | undefined;
  readonly base: FieldBase;
  /** Where its binding directives are: on itself, or on its interface's field. */
  readonly directed: GraphQLField<unknown, unknown>;
}

export function directive<Arguments>(site: Site, name: string): DirectiveUse<Arguments> | undefined {
  return readDirective<Arguments>(site.binding.schema, site.directed, name);
}

export function returnsList(site: Site): boolean {
  return isListType(getNullableType(site.base.definition.type));
}

export function guardsOf(schema: GraphQLSchema, declared: Declared, subject: string): readonly Guard[] {
  const auth = readDirective<{ roles?: string[] }>(schema, declared, 'auth');
  return auth ? [{ subject, roles: auth.roles }] : [];
}

export function requireOwner(site: Site, what: string): BoundType {
  if (site.owner) return site.owner;
  throw new Mismatch(`uses ${what}, but ${site.parent.name} is bound to no table.`);
}

export function requireType(binding: Binding, name: string): BoundType {
  const type = binding.types.get(name);
  if (type) return type;
  if (binding.failed.has(name)) throw new Consequence();
  const elsewhere = binding.catalog.tables.filter((table) => !binding.schemas.includes(table.schema));
  const hint = didYouMean(
    name.toLowerCase(),
    binding.catalog.tables.map((table) => (elsewhere.includes(table) ? `${table.schema}.${table.name}` : table.name)),
  );
  throw new Mismatch(
    `returns ${name}, which matches no table in ${binding.schemas.join(', ')}.${hint} ` +
      `Give ${name} a @table(name:, schema:), or write a resolver for this field.`,
  );
}

/** The bound type that a field returns. */
export function requireTarget(site: Site): BoundType {
  return requireType(site.binding, getNamedType(site.base.definition.type).name);
}

export function requireField(binding: Binding, typeName: string, name: string): Field {
  const fields = binding.fields.get(typeName);
  const field = fields?.get(name);
  if (field) return field;
  if (binding.failed.has(`${typeName}.${name}`)) throw new Consequence();
  throw new Mismatch(`names "${name}", which is no field of ${typeName}.${didYouMean(name, fields?.keys() ?? [])}`);
}

export function requireColumn(table: Table, name: string): ColumnValue {
  const value = columnValue(table, name);
  if (value) return value;
  const names = table.columns.map((column) => column.name);
  throw new Mismatch(`has no column "${name}" in "${table.name}".${didYouMean(name, names)}`);
}

export function requireColumns(table: Table, names: readonly string[]): readonly ColumnValue[] {
  return names.map((name) => requireColumn(table, name));
}

export function requireTable(binding: Binding, name: string, schemas: readonly string[]): Table {
  const named = binding.catalog.tables.filter((table) => table.name === name);
  for (const schema of schemas) {
    const table = named.find((candidate) => candidate.schema === schema);
    if (table) return table;
  }
  const names = binding.catalog.tables.map((table) => table.name);
  const hint = named[0] ? ` There is one in the schema "${named[0].schema}".` : didYouMean(name, names);
  throw new Mismatch(`has no table "${name}" in ${schemas.join(', ')}.${hint}`);
}

/** Runs one step for a type or field, and remembers if it failed. */
export function attempt<T>(
  binding: Binding,
  subject: string,
  node: Parameters<Problems['error']>[0],
  bind: () => T,
): T | undefined {
  try {
    return binding.problems.attempt(subject, node, () => {
      binding.failed.add(subject);
      const bound = bind();
      binding.failed.delete(subject);
      return bound;
    });
  } catch (error) {
    if (error instanceof Consequence) return undefined;
    throw error;
  }
}
