import { type GraphQLArgument, getNamedType, getNullableType, isLeafType, isListType } from 'graphql';
import type { SqlFunction } from '../../db/catalog.js';
import { matchName, sameTable } from '../infer.js';
import type { BoundArgument, BoundType, CallField, FunctionCall, Relation, ValueField } from '../model.js';
import { loose } from '../names.js';
import { Mismatch } from '../problems.js';
import { didYouMean } from '../suggest.js';
import { columnNames, columnOf, expressionValue } from '../values.js';
import { type Binding, directive, requireColumns, type Site } from './binding.js';
import { leafCodec } from './leaf.js';
import { valueField } from './value.js';

export interface FunctionArguments {
  name?: string;
  schema?: string;
  columns?: string[];
}

/** Every overload of the function that a field names, from the first schema that has it. */
export function functionsNamed(binding: Binding, use: FunctionArguments, fieldName: string): readonly SqlFunction[] {
  const named = binding.catalog.functions.filter(({ name }) =>
    use.name === undefined ? loose(name) === loose(fieldName) : name === use.name,
  );
  const schemas = use.schema === undefined ? binding.schemas : [use.schema];
  const schema = schemas.find((candidate) => named.some((found) => found.schema === candidate));
  return named.filter((found) => found.schema === schema);
}

function bindArguments(site: Site, found: SqlFunction, skipped: number): readonly (BoundArgument | undefined)[] {
  const declared = site.base.definition.args;
  const unused = new Set<GraphQLArgument>(declared);
  const bound = found.parameters.slice(skipped).map((parameter, index) => {
    const argument = parameter.name ? matchName(declared, ({ name }) => name, parameter.name) : declared[index];
    if (!argument) {
      if (parameter.hasDefault) return undefined;
      throw new Mismatch(`has no argument for the parameter "${parameter.name || index + 1}" of "${found.name}".`);
    }
    unused.delete(argument);
    const what = `the parameter for "${argument.name}"`;
    return { name: argument.name, codec: leafCodec(site.binding.schema, argument.type, parameter.type, what) };
  });
  const [extra] = unused;
  if (extra) throw new Mismatch(`has the argument "${extra.name}", which is no parameter of "${found.name}".`);
  return bound;
}

function bindOverload(site: Site, found: SqlFunction, use: FunctionArguments): FunctionCall {
  const { owner } = site;
  if (!owner) return { function: found, from: [], row: undefined, arguments: bindArguments(site, found, 0) };
  if (use.columns) {
    const from = requireColumns(owner.table, use.columns);
    if (from.length > found.parameters.length) throw new Mismatch(`has more columns than "${found.name}" takes.`);
    return { function: found, from, row: undefined, arguments: bindArguments(site, found, from.length) };
  }
  const taken = found.parameters[0]?.table;
  if (!taken || !sameTable(taken, owner.table)) {
    throw new Mismatch(
      `calls "${found.name}", whose first parameter is not a row of "${owner.table.name}". ` +
        'Name the columns to pass with @function(columns:).',
    );
  }
  return { function: found, from: owner.key, row: owner.table, arguments: bindArguments(site, found, 1) };
}

function bindCall(site: Site): FunctionCall {
  const use: FunctionArguments = directive<FunctionArguments>(site, 'function') ?? {};
  const name = use.name ?? site.base.name;
  const names = site.binding.catalog.functions.map((found) => found.name);
  let fault = new Mismatch(`has no SQL function "${name}".${didYouMean(name, names)}`);
  for (const found of functionsNamed(site.binding, use, site.base.name)) {
    try {
      return bindOverload(site, found, use);
    } catch (error) {
      if (!(error instanceof Mismatch)) throw error;
      fault = error;
    }
  }
  throw fault;
}

function keyed(call: FunctionCall): FunctionCall {
  if (!call.row || call.from.length > 0) return call;
  throw new Mismatch(`passes a row of "${call.row.name}", which has no key. Declare one with @table(key:).`);
}

export function callId(call: FunctionCall): string {
  const { schema, name, parameters } = call.function;
  return JSON.stringify([
    schema,
    name,
    parameters.map(({ type }) => type.name),
    call.row?.name,
    columnNames(call.from),
  ]);
}

export function bindFunctionRelation(site: Site, target: BoundType, many: boolean): Relation {
  const call = keyed(bindCall(site));
  const { name, returnsTable, returnsColumns, returnsSet } = call.function;
  const fits = returnsTable ? sameTable(returnsTable, target.table) : returnsColumns === target.table.columns;
  if (!fits)
    throw new Mismatch(`returns ${target.name}, but "${name}" does not return rows of "${target.table.name}".`);
  if (many && !returnsSet) throw new Mismatch(`is a list, but "${name}" returns one row.`);
  return { id: `${target.name}${callId(call)}`, target, from: call.from, to: [], call };
}

export function bindScalarFunction(site: Site): ValueField | CallField {
  const call = bindCall(site);
  const { type, args } = site.base.definition;
  const found = call.function;
  const what = `the result of "${found.name}"`;
  if (found.returnsTable || found.returnsColumns || !isLeafType(getNamedType(type))) {
    throw new Mismatch(`is ${type}, which does not fit ${what}.`);
  }
  if (site.owner && args.length === 0 && !found.returnsSet) {
    // With nothing to vary it is one more column: no statement of its own, and usable in filters.
    const columns = call.row ? undefined : call.from.map(columnOf);
    const source = { kind: 'function', function: found, columns } as const;
    return valueField(site, expressionValue(site.owner.table, { type: found.returns, nullable: true, source }), what);
  }
  const nullable = getNullableType(type);
  if (found.returnsSet && !isListType(nullable)) throw new Mismatch(`must be a list: "${found.name}" returns a set.`);
  const itemType = found.returnsSet && isListType(nullable) ? nullable.ofType : type;
  const codec = leafCodec(site.binding.schema, itemType, found.returns, what);
  return { ...site.base, kind: 'call', call: keyed(call), codec };
}
