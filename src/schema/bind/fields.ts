import {
  type GraphQLField,
  type GraphQLInterfaceType,
  type GraphQLObjectType,
  getNamedType,
  isAbstractType,
  isLeafType,
} from 'graphql';
import { inferColumn } from '../infer.js';
import type { BoundType, ComputedField, Field, Writable } from '../model.js';
import { Mismatch } from '../problems.js';
import { hasDirective } from '../source.js';
import { isColumnField } from '../values.js';
import { attempt, type Binding, directive, guardsOf, isRoot, requireOwner, returnsList, type Site } from './binding.js';
import { bindAggregate, bindPick } from './derived.js';
import { bindScalarFunction } from './function.js';
import { bindChanges, bindEntities, bindNode } from './references.js';
import { bindChoice, bindFind, bindRows } from './rows.js';
import { bindColumn, bindSql } from './value.js';
import { bindWrite } from './writes.js';

type Parent = GraphQLObjectType | GraphQLInterfaceType;
type Definition = GraphQLField<unknown, unknown>;

export type HasResolver = (typeName: string, fieldName: string) => boolean;

/** Directives that each say where a field's value comes from. A field has one at most. */
const origins = [
  'column',
  'sql',
  'function',
  'relation',
  'find',
  'aggregate',
  'pick',
  'needs',
  'create',
  'update',
  'delete',
  'changes',
  'node',
  'external',
] as const;

type Origin = (typeof origins)[number];

/** The same field on the interfaces of its type. */
function inherited(parent: Parent, name: string): readonly Definition[] {
  return parent.getInterfaces().flatMap((declaring) => declaring.getFields()[name] ?? []);
}

/** Whether the field, or the same field of an interface, carries a directive. */
export function isMarked(parent: Parent, definition: Definition, name: string): boolean {
  return [definition, ...inherited(parent, definition.name)].some((declared) => hasDirective(declared, name));
}

function isDirected(definition: Definition): boolean {
  if (!definition.astNode?.directives?.length) return false;
  return [...origins, 'list', 'discriminator'].some((name) => hasDirective(definition, name));
}

function siteOf(binding: Binding, parent: Parent, definition: Definition): Site {
  const { schema } = binding;
  const coordinate = `${parent.name}.${definition.name}`;
  const owner = binding.types.get(parent.name);
  const result = getNamedType(definition.type);
  const declarations = [definition, ...inherited(parent, definition.name)];
  const guards = [
    ...declarations.flatMap((declared) => guardsOf(schema, declared, coordinate)),
    ...(owner?.guards ?? [parent, ...parent.getInterfaces()].flatMap((type) => guardsOf(schema, type, type.name))),
    ...(binding.types.get(result.name)?.guards ?? guardsOf(schema, result, result.name)),
  ];
  const hidden = isMarked(parent, definition, 'hidden') || hasDirective(result, 'hidden');
  const base = { name: definition.name, coordinate, definition, guards, hidden };
  return { binding, parent, owner, base, directed: declarations.find(isDirected) ?? definition };
}

function originOf(site: Site): Origin | undefined {
  if (!site.directed.astNode?.directives?.length) return undefined;
  const [origin, second] = origins.filter((name) => hasDirective(site.directed, name));
  if (second) throw new Mismatch(`cannot have both @${origin} and @${second}.`);
  return origin;
}

function bindComputed(site: Site, origin: Origin | undefined, resolvedBy: string | undefined): ComputedField {
  const needs = directive<{ fields: string }>(site, 'needs');
  const clash = origin === 'needs' ? undefined : origin;
  if (resolvedBy && (clash || directive(site, 'list'))) {
    throw new Mismatch(`has both a resolver and @${clash ?? 'list'}. Keep one.`);
  }
  if (needs) requireOwner(site, '@needs');
  return { ...site.base, kind: 'computed', needs, resolvedBy };
}

/** A field with nothing to say where it comes from but its name and type. */
function bindByShape(site: Site, origin: Origin | undefined): readonly Field[] {
  const { binding, owner } = site;
  const result = getNamedType(site.base.definition.type);
  if (isLeafType(result)) {
    if (origin || directive(site, 'list'))
      throw new Mismatch(`uses @${origin ?? 'list'}, but ${result.name} has no rows.`);
    if (owner) return [bindColumn(site)];
    throw new Mismatch(`has no resolver. Add resolvers.${site.base.coordinate} to the config.`);
  }
  if (owner && isAbstractType(result) && !binding.types.has(result.name) && !binding.failed.has(result.name)) {
    return [bindChoice(site, result)];
  }
  return !owner && !origin && !returnsList(site) ? [bindFind(site)] : bindRows(site);
}

/** Whether each type of an interface says for itself where one of the interface's fields comes from. */
function isLeftToVariants({ binding, parent, owner, base }: Site, hasResolver: HasResolver): boolean {
  const isLeaf = isLeafType(getNamedType(base.definition.type));
  if (!isAbstractType(parent) || (isLeaf && owner && inferColumn(owner.table, base.name))) return false;
  return binding.schema.getPossibleTypes(parent).every((type) => {
    const own = type.getFields()[base.name];
    return hasResolver(type.name, base.name) || (isLeaf && own !== undefined && isDirected(own));
  });
}

function bindField(
  site: Site,
  hasResolver: HasResolver,
  writables: ReadonlyMap<BoundType, Writable>,
): readonly Field[] {
  const { binding, parent, owner, base } = site;
  const origin = originOf(site);
  const resolvedBy = [parent, ...parent.getInterfaces()].find(({ name }) => hasResolver(name, base.name))?.name;
  const isQuery = parent === binding.schema.getQueryType();
  if ((parent === binding.schema.getSubscriptionType()) !== (origin === 'changes')) {
    throw new Mismatch(
      origin === 'changes' ? 'uses @changes outside Subscription.' : 'needs @changes, as every subscription does.',
    );
  }
  if (resolvedBy) return [bindComputed(site, origin, resolvedBy)];
  if (isQuery && base.name === '_entities') return [bindEntities(site)];
  if (isQuery && base.name === '_service') return [{ ...base, kind: 'service' }];
  if (owner?.variants && (origin === 'needs' || (!origin && isLeftToVariants(site, hasResolver))))
    return [bindComputed(site, origin, undefined)];
  if (!owner && !isRoot(binding.schema, parent)) {
    if (origin === 'external') return [bindComputed(site, undefined, undefined)];
    if (origin || directive(site, 'list')) requireOwner(site, `@${origin ?? 'list'}`);
    return [bindComputed(site, origin, undefined)];
  }
  switch (origin) {
    case 'column':
      return [bindColumn(site)];
    case 'sql':
      return [bindSql(site)];
    case 'function':
      return isLeafType(getNamedType(base.definition.type)) ? [bindScalarFunction(site)] : bindRows(site);
    case 'find':
      return [bindFind(site)];
    case 'aggregate':
      return [bindAggregate(site)];
    case 'pick':
      return [bindPick(site)];
    case 'changes':
      return [bindChanges(site)];
    case 'node':
      return [bindNode(site)];
    case 'external':
      return [{ ...base, kind: 'external' }];
    case 'create':
    case 'update':
    case 'delete':
      return [bindWrite(site, origin, writables)];
    default:
      if (origin !== 'needs' && (owner || isQuery)) return bindByShape(site, origin);
      throw new Mismatch(`has no resolver. Add resolvers.${base.coordinate} to the config.`);
  }
}

/** Fields are bound in rounds, since each round names fields of the ones before. */
export type Round = 'values' | 'rows' | 'derived' | 'writes';

function roundOf(site: Site): Round {
  const has = (name: string): boolean => hasDirective(site.directed, name);
  if (site.parent === site.binding.schema.getMutationType()) return 'writes';
  if (has('aggregate') || has('pick')) return 'derived';
  return isLeafType(getNamedType(site.base.definition.type)) ? 'values' : 'rows';
}

function keep(site: Site, field: Field): void {
  const { binding, owner, parent } = site;
  if (!isMarked(parent, field.definition, 'writeOnly')) {
    binding.fields.get(parent.name)?.set(field.name, field);
    return;
  }
  if (!owner || !isColumnField(field)) throw new Mismatch('is @writeOnly, so it must be a column.');
  binding.writeOnly.set(owner, [...(binding.writeOnly.get(owner) ?? []), field]);
}

/** Prepares the fields of these types, and gives the function that binds one round of them. */
export function fieldRounds(
  binding: Binding,
  parents: readonly Parent[],
  hasResolver: HasResolver,
  writables: ReadonlyMap<BoundType, Writable>,
): (round: Round) => void {
  const sites = parents.flatMap((parent) => {
    if (!binding.fields.has(parent.name)) binding.fields.set(parent.name, new Map());
    return Object.values(parent.getFields()).flatMap(
      (definition) =>
        attempt(binding, `${parent.name}.${definition.name}`, definition.astNode, () =>
          siteOf(binding, parent, definition),
        ) ?? [],
    );
  });
  const rounds = sites.map(roundOf);
  return (round) => {
    for (const site of sites.filter((_, index) => rounds[index] === round)) {
      attempt(binding, site.base.coordinate, site.base.definition.astNode, () => {
        for (const field of bindField(site, hasResolver, writables)) keep(site, field);
      });
    }
  };
}
