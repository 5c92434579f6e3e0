import {
  type GraphQLAbstractType,
  type GraphQLNamedType,
  getNamedType,
  isAbstractType,
  isIntrospectionType,
  isObjectType,
} from 'graphql';
import type { Table } from '../../db/catalog.js';
import { codecOf } from '../../db/codecs.js';
import { inferLabel, inferTables, sameTable } from '../infer.js';
import type { BoundType, ColumnValue, Field, Variant } from '../model.js';
import { Mismatch } from '../problems.js';
import { type DirectiveUse, hasDirective, readDirective } from '../source.js';
import { didYouMean, quoted } from '../suggest.js';
import { attempt, type Binding, guardsOf, requireColumn, requireColumns, requireTable } from './binding.js';
import { type FunctionArguments, functionsNamed } from './function.js';

interface TableArguments {
  name?: string;
  schema?: string;
  key?: string[];
}

export interface DiscriminatorArguments {
  column: string;
  values?: unknown;
}

function findTable(binding: Binding, type: GraphQLNamedType, use: TableArguments | undefined): Table | undefined {
  const schemas = use?.schema === undefined ? binding.schemas : [use.schema];
  if (use?.name !== undefined) return requireTable(binding, use.name, schemas);
  const tables = inferTables(binding.catalog, type.name, schemas);
  if (tables.length > 1) {
    throw new Mismatch(`matches the tables ${quoted(tables.map(({ name }) => name))}. Pick one with @table(name:).`);
  }
  return tables[0] ?? (use && requireTable(binding, type.name.toLowerCase(), schemas));
}

/** What the SQL functions in the SDL return, by the name of the type that stands for it. */
function functionResults(binding: Binding): ReadonlyMap<string, Table> {
  const results = new Map<string, Table>();
  for (const type of Object.values(binding.schema.getTypeMap())) {
    for (const field of isObjectType(type) ? Object.values(type.getFields()) : []) {
      const use = attempt(binding, `${type.name}.${field.name}`, field.astNode, () =>
        readDirective<FunctionArguments>(binding.schema, field, 'function'),
      );
      const [found] = use ? functionsNamed(binding, use, field.name) : [];
      const returned = found?.returnsTable;
      const table = returned && binding.catalog.tables.find((candidate) => sameTable(candidate, returned));
      if (table) results.set(getNamedType(field.type).name, table);
      if (!found?.returnsColumns || table) continue;
      results.set(getNamedType(field.type).name, {
        schema: found.schema,
        name: found.name,
        kind: 'view',
        columns: found.returnsColumns,
        primaryKey: [],
        uniqueKeys: [],
        foreignKeys: [],
        indexes: [],
        constraints: new Map(),
        rowSecurity: false,
        fromExtension: false,
      });
    }
  }
  return results;
}

function keyOf(table: Table, declared: readonly string[] | undefined): readonly ColumnValue[] {
  return requireColumns(table, declared ?? table.primaryKey);
}

function addType(
  binding: Binding,
  type: GraphQLNamedType,
  parts: Pick<BoundType, 'table' | 'key' | 'variants' | 'variant'>,
): BoundType {
  const fields = new Map<string, Field>();
  const bound: BoundType = {
    ...parts,
    name: type.name,
    node: type.astNode ?? undefined,
    virtual: !binding.catalog.tables.includes(parts.table),
    guards: [type, ...(isObjectType(type) ? type.getInterfaces() : [])].flatMap((guarded) =>
      guardsOf(binding.schema, guarded, guarded.name),
    ),
    abstractTypes: [],
    hidden: hasDirective(type, 'hidden'),
    fields,
  };
  binding.types.set(type.name, bound);
  binding.fields.set(type.name, fields);
  return bound;
}

/** The discriminator's value for each type: as `values` gives it, else the type's name. */
export function discriminatorLabels(
  use: DirectiveUse<DiscriminatorArguments>,
  column: ColumnValue,
  typeNames: readonly string[],
): ReadonlyMap<string, string> {
  if (use.values !== undefined && (typeof use.values !== 'object' || Array.isArray(use.values))) {
    throw new Mismatch('needs "values" to map type names to values, as in {Book: "book"}.', use.node);
  }
  const values = new Map(Object.entries(use.values ?? {}));
  for (const name of values.keys()) {
    if (typeNames.includes(name)) continue;
    throw new Mismatch(
      `has a value for "${name}", which is none of its types.${didYouMean(name, typeNames)}`,
      use.node,
    );
  }
  const { labels } = column.type;
  const entries = typeNames.map((name): [string, string] => {
    const given = values.get(name) ?? (labels && inferLabel(labels, name)) ?? name;
    if (labels && !labels.includes(given)) {
      throw new Mismatch(`has "${given}" for ${name}, but "${use.column}" holds ${quoted(labels)}.`, use.node);
    }
    try {
      return [name, codecOf(column.type).encode(given)];
    } catch {
      throw new Mismatch(`has a value for ${name} that "${use.column}" cannot hold.`, use.node);
    }
  });
  if (new Set(entries.map(([, label]) => label)).size < entries.length) {
    throw new Mismatch('has the same value for two types.', use.node);
  }
  return new Map(entries);
}

function bindAbstractType(binding: Binding, type: GraphQLAbstractType): void {
  const tableUse = readDirective<TableArguments>(binding.schema, type, 'table');
  const use = readDirective<DiscriminatorArguments>(binding.schema, type, 'discriminator');
  if (!use) {
    if (tableUse) throw new Mismatch('needs a @discriminator(column:) that says which type each row has.');
    return;
  }
  const members = binding.schema.getPossibleTypes(type);
  const names = members.map(({ name }) => name);
  for (const name of names) binding.failed.add(name);
  const table = findTable(binding, type, tableUse ?? {}) as Table;
  const column = requireColumn(table, use.column);
  const labels = discriminatorLabels(use, column, names);
  const key = keyOf(table, tableUse?.key);
  const types = new Map<string, BoundType>();
  const abstract = addType(binding, type, { table, key, variants: { column, types } });
  for (const member of members) {
    const variant: Variant = { column, label: labels.get(member.name) as string };
    const known = binding.types.get(member.name);
    if (known && (known.variant?.column !== column || known.variant.label !== variant.label)) {
      throw new Mismatch(`binds ${member.name} differently from another interface or union.`);
    }
    const bound = known ?? addType(binding, member, { table, key, variant });
    (bound.abstractTypes as BoundType[]).push(abstract);
    types.set(variant.label, bound);
    binding.failed.delete(member.name);
  }
  const untyped = column.type.labels?.filter((label) => !types.has(label)) ?? [];
  if (untyped.length > 0) {
    binding.problems.warn(use.node, `${type.name} has no type for ${quoted(untyped)}, so such rows are errors.`);
  }
}

/** Decides which types are tables. Their fields are bound afterwards, when every target is known. */
export function bindTypes(binding: Binding): void {
  const { schema } = binding;
  const roots: unknown[] = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()];
  const types = Object.values(schema.getTypeMap()).filter(
    (type) => !isIntrospectionType(type) && !roots.includes(type),
  );
  for (const type of types.filter(isAbstractType)) {
    attempt(binding, type.name, type.astNode, () => bindAbstractType(binding, type));
  }
  const results = functionResults(binding);
  for (const type of types.filter(isObjectType)) {
    if (binding.types.has(type.name) || binding.failed.has(type.name) || hasDirective(type, 'plain')) continue;
    attempt(binding, type.name, type.astNode, () => {
      const use = readDirective<TableArguments>(schema, type, 'table');
      const result = use?.name === undefined ? results.get(type.name) : undefined;
      const table = result ?? findTable(binding, type, use);
      if (table) addType(binding, type, { table, key: keyOf(table, use?.key) });
    });
  }
}
