import { type GraphQLAbstractType, getNamedType, getNullableType, isAbstractType } from 'graphql';
import type { BoundType, ChangesField, EntitiesField, Lookup, ReferenceField } from '../model.js';
import { Mismatch } from '../problems.js';
import { readDirectives } from '../source.js';
import { columnNames, isColumnField } from '../values.js';
import { attempt, type Binding, requireField, requireTarget, returnsList, type Site } from './binding.js';
import { isUniqueIn, relationTo } from './relation.js';

function requireKey(type: BoundType): void {
  if (type.key.length === 0) throw new Mismatch(`needs a key on ${type.name}. Declare one with @table(key:).`);
}

export function bindNode(site: Site): ReferenceField {
  const { type, args } = site.base.definition;
  if (site.owner) {
    requireKey(site.owner);
    if (String(getNullableType(type)) !== 'ID' || args.length > 0)
      throw new Mismatch('is a @node id, so it must be an ID with no arguments.');
    return { ...site.base, kind: 'nodeId' };
  }
  const wanted = returnsList(site) ? '[ID!]!' : 'ID!';
  if (args.length !== 1 || String(args[0]?.type) !== wanted)
    throw new Mismatch(`uses @node, so it takes one argument, of type ${wanted}.`);
  if (!isAbstractType(getNamedType(type))) requireTarget(site);
  return { ...site.base, kind: 'node' };
}

function entityKey(binding: Binding, type: BoundType, fields: string): Lookup {
  if (!/^[\w\s,]+$/.test(fields))
    throw new Mismatch('has a @key through a relation. Name the fields of its columns instead.');
  const parts = (fields.match(/\w+/g) ?? []).map((name) => {
    const field = requireField(binding, type.name, name);
    if (!isColumnField(field) || field.hidden)
      throw new Mismatch(`has "${name}" in its @key, which is not the public field of a column.`);
    return field;
  });
  const to = parts.map(({ value }) => value);
  if (!isUniqueIn(type, columnNames(to)))
    throw new Mismatch(`has the @key "${fields}", which is not unique in "${type.table.name}".`);
  return { relation: relationTo(type, { from: to, to }), arguments: parts };
}

export function bindEntities({ binding, base }: Site): EntitiesField {
  const { schema } = binding;
  const members = schema.getPossibleTypes(getNamedType(base.definition.type) as GraphQLAbstractType);
  const keys = new Map<string, readonly Lookup[]>();
  for (const declared of new Set(members.flatMap((member) => [member, ...member.getInterfaces()]))) {
    const type = binding.types.get(declared.name);
    attempt(binding, declared.name, declared.astNode, () => {
      const uses = readDirectives<{ fields: string; resolvable?: boolean }>(schema, declared, 'key').filter(
        ({ resolvable }) => resolvable !== false,
      );
      if (uses.length > 0)
        keys.set(declared.name, type ? uses.map(({ fields }) => entityKey(binding, type, fields)) : []);
    });
  }
  return { ...base, kind: 'entities', keys };
}

export function bindChanges(site: Site): ChangesField {
  const target = requireTarget(site);
  requireKey(target);
  if (returnsList(site)) throw new Mismatch(`uses @changes, so it gives one ${target.name} at a time and not a list.`);
  if (target.table.kind.endsWith('view'))
    throw new Mismatch(`uses @changes, but "${target.table.name}" is a view and has no changes of its own.`);
  const equalities = site.base.definition.args.map(({ name, type }) => {
    const field = requireField(site.binding, target.name, name);
    if (field.kind !== 'value' || ![getNamedType(field.definition.type).name, 'ID'].includes(getNamedType(type).name)) {
      throw new Mismatch(`has the argument "${name}: ${type}", but ${field.coordinate} is ${field.definition.type}.`);
    }
    return { name, field };
  });
  const relation = relationTo(target, { from: target.key, to: target.key });
  return { ...site.base, kind: 'changes', rows: { relation, where: [], equalities } };
}
