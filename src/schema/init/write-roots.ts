import { idOf } from './name-types.js';
import { assignNames, type Claim, listSuffixes } from './namespace.js';
import { isWritable } from './relations.js';
import { definition } from './syntax.js';
import { listDirective, type WrittenType } from './write-types.js';

interface RootField extends Claim {
  /** Everything after the name. */
  readonly rest: string;
}

function queryFields({ entity, keyArguments }: WrittenType): RootField[] {
  const { table, typeName, one, many } = entity;
  const find = {
    subject: `the look-up of ${idOf(table)}`,
    candidates: [one, `${one}ByKey`],
    rest: `${keyArguments}: ${typeName} @find`,
  };
  const list = {
    subject: `the list of ${idOf(table)}`,
    candidates: [many, `${one}Rows`],
    suffixes: listSuffixes,
    rest: `: [${typeName}!]! ${listDirective}`,
  };
  return keyArguments ? [find, list] : [list];
}

function mutationFields({ entity, keyArguments }: WrittenType): RootField[] {
  const { table, typeName, one, many } = entity;
  if (!isWritable(table)) return [];
  const field = (action: string, noun: string, signature: string): RootField => ({
    subject: `the ${action} mutation of ${idOf(table)}`,
    candidates: [action + noun.replace(/^_?(.)/, (_match, first: string) => first.toUpperCase())],
    rest: `${signature} @${action}`,
  });
  const keyed = keyArguments ? ['update', 'delete'] : [];
  return [
    field('create', one, `: ${typeName}!`),
    field('create', many, `: [${typeName}!]!`),
    ...keyed.map((action) => field(action, one, `${keyArguments}: ${typeName}!`)),
  ];
}

function rootType(typeName: string, fields: readonly RootField[], notes: string[]): string[] {
  const lines = assignNames(fields, { prefix: `${typeName}.`, notes }).map(({ name, rest }) => name + rest);
  return lines.length > 0 ? [definition(`type ${typeName}`, lines)] : [];
}

export function writeRoots(types: readonly WrittenType[], mutations: boolean, notes: string[]): string[] {
  return [
    ...rootType('Query', types.flatMap(queryFields), notes),
    ...rootType('Mutation', mutations ? types.flatMap(mutationFields) : [], notes),
  ];
}
