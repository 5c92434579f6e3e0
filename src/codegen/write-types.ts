import { getNamedType, isInputObjectType } from 'graphql';
import type { Engine } from '../execution/engine.js';
import type { BoundType, Writable } from '../schema/model.js';
import type { ResultTypes } from './result-types.js';
import { type Member, object, type TypeText } from './syntax.js';
import type { ValueTypes } from './value-types.js';

/** What a `beforeWrite` hook may give back. */
export function storedType(results: ResultTypes, { columns }: Writable): TypeText {
  return object(
    [...columns].map(([name, { definition }]) => ({ name, type: results.of(definition.type), optional: true })),
  );
}

/** What a `beforeWrite` hook gets: the columns, and what else the inputs that the SDL declares for the type hold. */
export function offeredType({ model }: Engine, values: ValueTypes, type: BoundType, writable: Writable): TypeText {
  const declared = [...model.fields.values()]
    .flatMap((fields) => [...fields.values()])
    .filter((field) => field.kind === 'write' && [field.target, ...field.target.abstractTypes].includes(type))
    .flatMap(({ definition }) => definition.args.filter(({ name }) => name === 'input' || name === 'patch'))
    .map((argument) => getNamedType(argument.type))
    .filter(isInputObjectType)
    .flatMap((input) => Object.values(input.getFields()))
    .filter(({ name }) => !writable.columns.has(name) && !writable.nested.has(name));
  const columns = [...writable.columns.values()].map(({ definition }) => definition);
  const members = [...columns, ...declared].map(
    ({ name, type: own }): Member => ({ name, type: values.input(own), optional: true }),
  );
  return object([...new Map(members.map((member) => [member.name, member])).values()]);
}
