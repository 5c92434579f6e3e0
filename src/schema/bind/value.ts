import { isNonNullType } from 'graphql';
import { inferColumn } from '../infer.js';
import type { BoundType, ColumnValue, Value, ValueField, ValueSource } from '../model.js';
import { fieldName } from '../names.js';
import { Mismatch } from '../problems.js';
import { didYouMean } from '../suggest.js';
import { columnOf, expressionValue } from '../values.js';
import { directive, requireColumn, requireOwner, type Site } from './binding.js';
import { leafCodec, pgTypeFor } from './leaf.js';

function inferredColumn(owner: BoundType, name: string): ColumnValue {
  const column = inferColumn(owner.table, name);
  if (column) return requireColumn(owner.table, column.name);
  const snakeCase = name.replace(/([a-z\d])([A-Z])/g, '$1_$2').toLowerCase();
  const names = owner.table.columns.map((candidate) => fieldName(candidate.name));
  const hint = didYouMean(name, names, 'Name its column with @column(name:), or write a resolver for it.');
  throw new Mismatch(`has no column "${snakeCase}" in "${owner.table.name}".${hint}`);
}

function expression(site: Site, owner: BoundType, source: ValueSource): Value {
  // What an interface declares holds for all its rows, and its types share one value for it.
  for (const parent of site.parent.getInterfaces()) {
    const shared = site.binding.types.get(parent.name)?.fields.get(site.base.name);
    if (shared?.kind === 'value' && shared.definition === site.directed) return shared.value;
  }
  const type = pgTypeFor(site.base.definition.type);
  return expressionValue(owner.table, { type, nullable: true, source, onlyFor: owner.variant });
}

export function valueField(site: Site, value: Value, what: string): ValueField {
  if (site.base.definition.args.length > 0) throw new Mismatch(`has arguments, which ${what} cannot take.`);
  const codec = leafCodec(site.binding.schema, site.base.definition.type, value.type, what);
  return { ...site.base, kind: 'value', value, codec };
}

export function bindSql(site: Site): ValueField {
  const owner = requireOwner(site, '@sql');
  const text = directive<{ expression: string }>(site, 'sql')?.expression ?? '';
  return valueField(site, expression(site, owner, { kind: 'sql', expression: text }), 'its expression');
}

export function bindColumn(site: Site): ValueField {
  const owner = requireOwner(site, '@column');
  const use = directive<{ name?: string; path?: string[] }>(site, 'column');
  const value = use?.name === undefined ? inferredColumn(owner, site.base.name) : requireColumn(owner.table, use.name);
  const column = columnOf(value);
  if (!column.readable && !directive(site, 'writeOnly')) {
    throw new Mismatch(`cannot be read: "${site.binding.catalog.role.name}" may not select "${column.name}".`);
  }
  if (use?.path) {
    if (column.type.kind !== 'json') throw new Mismatch(`has a path, but "${column.name}" is not json or jsonb.`);
    return valueField(site, expression(site, owner, { kind: 'path', column, path: use.path }), 'its JSON value');
  }
  // PostgreSQL calls every column of a view nullable, so there it says nothing.
  if (isNonNullType(site.base.definition.type) && column.nullable && !owner.table.kind.endsWith('view')) {
    site.binding.problems.warn(
      site.base.definition.astNode,
      `${site.base.coordinate} is non-null, but "${owner.table.name}"."${column.name}" can be null. ` +
        'Drop the "!", or make the column NOT NULL.',
    );
  }
  return valueField(site, value, `"${column.name}"`);
}
