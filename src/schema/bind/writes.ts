import {
  type GraphQLInputObjectType,
  type GraphQLInputType,
  getNamedType,
  getNullableType,
  isInputObjectType,
  isLeafType,
  isListType,
} from 'graphql';
import type { BoundType, ColumnField, ColumnValue, Field, NestedField, Writable, WriteField } from '../model.js';
import { Mismatch } from '../problems.js';
import { hasDirective, readDirectives } from '../source.js';
import { didYouMean } from '../suggest.js';
import { columnFields, columnOf, fieldOfColumn, integerKinds, isColumnField } from '../values.js';
import { nestedKey, nestedMembers, patchName } from '../write-names.js';
import { attempt, type Binding, requireTarget, returnsList, type Site } from './binding.js';
import { bindLookup } from './rows.js';

function isStored({ virtual, table }: BoundType): boolean {
  return !virtual && table.kind !== 'materialized view';
}

/** For the columns that Sheaf fills in itself, which no input can leave out. */
function requireSettable(values: readonly (ColumnValue | undefined)[], role: string, fix: string): void {
  const generated = values.find((value) => value && columnOf(value).generated);
  if (generated) throw new Mismatch(`${role} "${columnOf(generated).name}", which is GENERATED ALWAYS. ${fix}`);
}

function nestedField(owner: BoundType, field: Field): NestedField {
  if (field.kind !== 'list' && (field.kind !== 'one' || field.picks))
    throw new Mismatch('is @nested, but is no relation.');
  const { target, to, foreignKey, call, junction } = field.rows.relation;
  if (foreignKey || call) throw new Mismatch(`is @nested, but ${target.name} holds no key to ${owner.name}.`);
  if (junction?.table.kind === 'materialized view')
    throw new Mismatch(`is @nested, but "${junction.table.name}" cannot be written.`);
  if (!junction && !isStored(target)) throw new Mismatch(`is @nested, but "${target.table.name}" cannot be written.`);
  if (field.rows.where.length > 0) throw new Mismatch('is @nested, so it cannot have a fixed filter.');
  if (target.variants && !junction) throw new Mismatch(`is @nested, but ${target.name} is not one concrete type.`);
  if (junction && target.key.some((value) => fieldOfColumn(target, value)?.hidden !== false)) {
    throw new Mismatch(`is @nested, so ${target.name} needs a public field for each column of its key.`);
  }
  if (junction && target.key.length === 0) throw new Mismatch(`is @nested, so ${target.name} needs a key.`);
  const filled = junction ? [...junction.from, ...junction.to] : [...to, target.variant?.column];
  requireSettable(filled, 'is @nested, so it would set', 'Remove @nested.');
  return field;
}

function versionField(type: BoundType, field: Field): ColumnField {
  if (!isColumnField(field) || !integerKinds.includes(field.value.type.kind) || field.value.nullable) {
    throw new Mismatch('is a @version, so its column must be a NOT NULL integer.');
  }
  if (type.key.length === 0) throw new Mismatch(`is a @version, so ${type.name} needs a key.`);
  requireSettable([field.value], 'is a @version, so Sheaf would set', 'Use a plain integer column.');
  return field;
}

/** How a type is written, once all its fields are bound. */
export function bindWritable(
  binding: Binding,
  type: BoundType,
  marked: (field: Field, name: string) => boolean,
): Writable {
  const declared = binding.schema.getType(type.name) ?? {};
  const nested = new Map<string, NestedField>();
  let version: ColumnField | undefined;
  for (const field of type.fields.values()) {
    if (field.kind === 'connection' || field.kind === 'aggregates') continue;
    binding.problems.attempt(field.coordinate, field.definition.astNode, () => {
      if (marked(field, 'nested')) nested.set(field.name, nestedField(type, field));
      if (!marked(field, 'version')) return;
      if (version) throw new Mismatch(`is a second @version, after "${version.name}".`);
      version = versionField(type, field);
    });
  }
  const managed = [version?.value, type.variant?.column, type.variants?.column];
  const columns = [...columnFields(type), ...(binding.writeOnly.get(type) ?? [])].filter(
    ({ value }) => !columnOf(value).generated && !managed.includes(value),
  );
  const rules = attempt(binding, type.name, type.node, () => {
    const uses = readDirectives<{ name: string; needs: string; before: boolean }>(binding.schema, declared, 'rule');
    if (uses.length > 0 && type.key.length === 0) throw new Mismatch('has a @rule, so it needs a key.');
    return uses;
  });
  return {
    columns: new Map(columns.map((field) => [field.name, field])),
    inputs: columns.filter((field) => marked(field, 'writeOnly') || !(field.hidden || marked(field, 'readOnly'))),
    nested,
    version,
    owned: hasDirective(declared, 'owned'),
    rules: rules ?? [],
  };
}

type Writables = ReadonlyMap<BoundType, Writable>;

/** One place in an input type of the user's own: the values of a row to create, or the changes to one. */
interface Place {
  readonly target: BoundType;
  readonly action: 'create' | 'update';
  readonly writables: Writables;
  readonly seen: Set<string>;
}

function inputObject(type: GraphQLInputType): GraphQLInputObjectType {
  const input = getNamedType(type);
  if (!isInputObjectType(input)) throw new Mismatch(`takes ${input.name}, which is not an input type.`);
  return input;
}

function checkOwnNested(place: Place, field: NestedField, changes: GraphQLInputObjectType): void {
  const { target, junction } = field.rows.relation;
  const allowed = nestedMembers(field, place.action);
  const keyNames = nestedKey(field)?.map(({ name }) => name) ?? [];
  for (const { name, type, astNode } of Object.values(changes.getFields())) {
    const at = `takes ${changes.name}.${name}`;
    if (!allowed.includes(name))
      throw new Mismatch(`${at}, but ${field.coordinate} takes ${allowed.join(', ')} here.`, astNode ?? undefined);
    if (name === 'create' || (field.kind === 'one' && !junction)) {
      if (name === 'create' || name === 'update') checkOwnInput({ ...place, target, action: name }, type);
      continue;
    }
    const given = inputObject(type).getFields();
    const needed = name === 'update' ? [...keyNames, patchName(keyNames)] : keyNames;
    const missing = needed.find((wanted) => !given[wanted]);
    if (missing) throw new Mismatch(`${at}, which needs the field "${missing}".`, astNode ?? undefined);
    const patch = name === 'update' && given[patchName(keyNames)];
    if (patch) checkOwnInput({ ...place, target, action: 'update' }, patch.type);
  }
}

/** It may name any field that business code may set, so that a mutation can open one that is otherwise read-only. */
function checkOwnInput(place: Place, type: GraphQLInputType): void {
  const { target, action, writables, seen } = place;
  const input = inputObject(type);
  const id = `${input.name} ${action} ${target.name}`;
  if (seen.has(id)) return;
  seen.add(id);
  const { columns, nested } = writables.get(target) as Writable;
  const shape = (typed: { readonly type: unknown }): string => String(typed.type).replaceAll('!', '');
  for (const field of Object.values(input.getFields())) {
    const at = `takes ${input.name}.${field.name}`;
    const node = field.astNode ?? undefined;
    const column = columns.get(field.name)?.definition;
    const child = nested.get(field.name);
    if (child) checkOwnNested(place, child, inputObject(field.type));
    else if (!column) {
      const hint = didYouMean(field.name, [...columns.keys(), ...nested.keys()]);
      throw new Mismatch(`${at}, which is not writable on ${target.name}.${hint}`, node);
    } else if (shape(field) !== shape(column)) {
      throw new Mismatch(`${at} as ${field.type}, but the field is ${column.type}.`, node);
    }
  }
}

export function bindWrite(site: Site, action: WriteField['action'], writables: Writables): WriteField {
  if (site.parent !== site.binding.schema.getMutationType()) throw new Mismatch(`uses @${action} outside Mutation.`);
  const target = requireTarget(site);
  const { version } = writables.get(target) as Writable;
  const many = returnsList(site);
  const owned = [target, ...(target.variants?.types.values() ?? [])].find((type) => writables.get(type)?.owned);
  if (owned) throw new Mismatch(`writes ${owned.name}, which is @owned: it changes only through its parent.`);
  if (!isStored(target)) throw new Mismatch(`cannot write "${target.table.name}".`);
  if (action === 'create' && target.variants) throw new Mismatch(`must return one of the types of ${target.name}.`);
  if (action === 'create')
    requireSettable([target.variant?.column], 'would set the discriminator', 'Write a resolver for this mutation.');
  if (action !== 'create' && many) throw new Mismatch(`uses @${action}, which changes one row.`);
  if (action !== 'create' && target.key.length === 0) throw new Mismatch(`needs a key on ${target.name}.`);

  const { args } = site.base.definition;
  const valuesName =
    action === 'create'
      ? 'input'
      : patchName(args.filter(({ type }) => isLeafType(getNamedType(type))).map(({ name }) => name));
  const values = action === 'delete' ? undefined : args.find(({ name }) => name === valuesName);
  if (values) {
    if (isListType(getNullableType(values.type)) !== many)
      throw new Mismatch('must take a list if and only if it returns one.');
    checkOwnInput({ target, action: action === 'create' ? action : 'update', writables, seen: new Set() }, values.type);
  }
  const keys = args.filter(
    (argument) => argument !== values && (action === 'create' || argument.name !== version?.name),
  );
  if (action === 'create' && keys[0])
    throw new Mismatch(`has the argument "${keys[0].name}", but @create takes only "input".`);
  const lookup = action === 'create' ? undefined : bindLookup(site, target, keys);
  return { ...site.base, kind: 'write', action, target, many, lookup };
}
