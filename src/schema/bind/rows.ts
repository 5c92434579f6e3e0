import {
  type GraphQLAbstractType,
  type GraphQLArgument,
  getNamedType,
  getNullableType,
  isListType,
  isNonNullType,
} from 'graphql';
import type {
  BoundType,
  ChoiceField,
  Field,
  FindField,
  ListViewField,
  Lookup,
  Relation,
  RowSet,
  ValueField,
} from '../model.js';
import { Mismatch } from '../problems.js';
import { quoted } from '../suggest.js';
import { columnNames, columnOf, fieldOfColumn, isColumnField } from '../values.js';
import {
  directive,
  requireColumn,
  requireField,
  requireOwner,
  requireTarget,
  requireType,
  returnsList,
  type Site,
} from './binding.js';
import { bindFunctionRelation } from './function.js';
import { leafCodec } from './leaf.js';
import { bindRelation, isUniqueIn, type RelationArguments, relationTo, warnIfOptional } from './relation.js';
import { type DiscriminatorArguments, discriminatorLabels } from './types.js';

interface ListArguments {
  connection: boolean;
  aggregate: boolean;
  where?: unknown;
  orderBy?: unknown;
}

const pagingArguments: readonly string[] = ['first', 'offset'];
const generatedArguments: readonly string[] = ['where', 'orderBy', 'after', 'last', 'before'];

export function given(...filters: readonly unknown[]): readonly unknown[] {
  return filters.filter((filter) => filter !== undefined);
}

/** The target's field that an argument stands for. */
function argumentField(site: Site, target: BoundType, argument: GraphQLArgument, allowList: boolean): ValueField {
  const field = requireField(site.binding, target.name, argument.name);
  if (field.kind !== 'value') throw new Mismatch(`has the argument "${argument.name}", which is no column's field.`);
  const declared = getNullableType(argument.type);
  const isList = isListType(declared) && !isListType(getNullableType(field.definition.type));
  const name = getNamedType(declared).name;
  if ((isList && !allowList) || (name !== 'ID' && name !== getNamedType(field.definition.type).name)) {
    throw new Mismatch(
      `has the argument "${argument.name}: ${argument.type}", but ${field.coordinate} is ${field.definition.type}.`,
    );
  }
  return field;
}

/** The unique key that these arguments spell out. */
export function bindLookup(site: Site, target: BoundType, declared: readonly GraphQLArgument[]): Lookup {
  const parts = declared.map((argument) => {
    const field = argumentField(site, target, argument, false);
    if (!isColumnField(field)) throw new Mismatch(`has the argument "${argument.name}", which is no column's field.`);
    const codec = leafCodec(site.binding.schema, argument.type, field.value.type, `"${columnOf(field.value).name}"`);
    return { value: field.value, argument: { name: argument.name, codec } };
  });
  const to = parts.map(({ value }) => value);
  if (!isUniqueIn(target, columnNames(to))) {
    const key = target.key.map((value) => fieldOfColumn(target, value)?.name ?? columnOf(value).name);
    const fix = key.length > 0 ? `Take ${quoted(key)}, or return a list.` : 'Declare a key with @table(key:).';
    throw new Mismatch(`has arguments that are no unique key of "${target.table.name}". ${fix}`);
  }
  return { relation: relationTo(target, { from: to, to }), arguments: parts.map(({ argument }) => argument) };
}

export function bindFind(site: Site): FindField {
  if (returnsList(site)) throw new Mismatch('uses @find, which gives one row. Use @list for a list.');
  return { ...site.base, kind: 'find', lookup: bindLookup(site, requireTarget(site), site.base.definition.args) };
}

function equalitiesOf(site: Site, target: BoundType, many: boolean): RowSet['equalities'] {
  return site.base.definition.args.flatMap((argument) => {
    if (many && pagingArguments.includes(argument.name)) {
      if (String(getNullableType(argument.type)) === 'Int') return [];
      throw new Mismatch(`must declare "${argument.name}" as Int.`);
    }
    if (generatedArguments.includes(argument.name)) {
      throw new Mismatch(`declares "${argument.name}", which Sheaf generates. Remove it and use @list.`);
    }
    return [{ name: argument.name, field: argumentField(site, target, argument, true) }];
  });
}

function relationOf(site: Site, target: BoundType, many: boolean, use: RelationArguments | undefined): Relation {
  if (directive(site, 'function')) return bindFunctionRelation(site, target, many);
  if (!site.owner && !use && many) return relationTo(target, { from: [], to: [] });
  return bindRelation(site, requireOwner(site, 'a relation'), target, many, use ?? {});
}

function listViews(site: Site, rows: RowSet, use: ListArguments): readonly ListViewField[] {
  const { target } = rows.relation;
  const view = (kind: ListViewField['kind'], suffix: string): ListViewField => {
    const name = site.base.name + suffix;
    if (site.parent.getFields()[name])
      throw new Mismatch(`generates "${name}", which ${site.parent.name} declares too.`);
    return { ...site.base, name, coordinate: site.base.coordinate + suffix, kind, rows };
  };
  const unexposed = target.key.find((value) => fieldOfColumn(target, value)?.hidden !== false);
  if (use.connection && unexposed && !site.base.hidden && target.fields.size > 0) {
    throw new Mismatch(
      `is a connection, whose cursors would reveal "${columnOf(unexposed).name}". ` +
        `Give ${target.name} a field for it, or a public unique key with @table(key:).`,
    );
  }
  return [
    ...(use.connection ? [view('connection', 'Connection')] : []),
    ...(use.aggregate ? [view('aggregates', 'Aggregate')] : []),
  ];
}

/** A field that gives a bound type's rows, and the fields that its `@list` generates. */
export function bindRows(site: Site): readonly Field[] {
  const target = requireTarget(site);
  const type = getNullableType(site.base.definition.type);
  const many = isListType(type);
  if (many && isListType(getNullableType(type.ofType)))
    throw new Mismatch('is a list of lists, which needs a resolver.');
  const use = directive<RelationArguments>(site, 'relation');
  const list = directive<ListArguments>(site, 'list');
  if (list && !many) throw new Mismatch(`uses @list, so its type must be a list: [${target.name}!]!.`);
  const relation = relationOf(site, target, many, use);
  const rows: RowSet = {
    relation,
    where: given(use?.where, list?.where),
    orderBy: list?.orderBy,
    equalities: relation.call ? [] : equalitiesOf(site, target, many),
  };
  if (many) {
    return [
      { ...site.base, kind: 'list', rows, searchable: list !== undefined },
      ...(list ? listViews(site, rows, list) : []),
    ];
  }
  if (!relation.call) warnIfOptional(site, relation);
  return [{ ...site.base, kind: 'one', rows, picks: false }];
}

export function bindChoice(site: Site, type: GraphQLAbstractType): ChoiceField {
  const owner = requireOwner(site, 'a relation');
  if (returnsList(site)) throw new Mismatch('is a list over several tables, which needs a resolver.');
  const use: RelationArguments = directive<RelationArguments>(site, 'relation') ?? {};
  const by = directive<DiscriminatorArguments>(site, 'discriminator');
  if (use.from && !by) throw new Mismatch('needs a @discriminator(column:) that says which table its key points at.');
  const names = site.binding.schema.getPossibleTypes(type).map(({ name }) => name);
  const discriminator = by && requireColumn(owner.table, by.column);
  const labels = by && discriminator && discriminatorLabels(by, discriminator, names);
  const choices = names.map((name) => {
    const relation = bindRelation(site, owner, requireType(site.binding, name), false, use);
    return { label: labels?.get(name) ?? name, rows: { relation, where: [], equalities: [] } };
  });
  if (isNonNullType(site.base.definition.type) && by) {
    const message = `${site.base.coordinate} is non-null, but no foreign key makes sure that the row exists. Drop the "!".`;
    site.binding.problems.warn(site.base.definition.astNode, message);
  }
  return { ...site.base, kind: 'choice', discriminator, choices };
}
