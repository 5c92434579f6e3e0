import { createHash } from 'node:crypto';
import { sql } from 'kysely';
import type { Table } from '../db/catalog.js';
import { codecOf } from '../db/codecs.js';
import type { Statement } from '../db/database.js';
import type { BoundType, ChangesField, Model } from '../schema/model.js';
import { columnNames, columnOf } from '../schema/values.js';
import { joinKey, type RowKey } from './row.js';
import { compile, qualified } from './sql/fragments.js';

// Triggers live in users' migrations, so the channel and the payload must stay as they are. A payload is the JSON
// array [schema, table, {key column: text}], with null for the key when it would not fit in a notification.
export const changesChannel: string = 'sheaf_changes';

export interface Trigger {
  readonly field: ChangesField;
  readonly table: Table;
  readonly name: string;
  /** The watched table's schema and name, then each of its key columns with the column of `table` that holds it. */
  readonly arguments: readonly string[];
}

/** A row changes when it does itself, and when one of its nested children or links does. */
function triggersOf(model: Model, field: ChangesField): readonly Trigger[] {
  const { target } = field.rows.relation;
  const children = [...(model.writable.get(target)?.nested.values() ?? [])]
    .map(({ rows: { relation } }) => ({
      from: relation.from,
      table: relation.junction?.table ?? relation.target.table,
      to: relation.junction?.from ?? relation.to,
    }))
    .filter(({ from, table }) => !table.kind.endsWith('view') && target.key.every((value) => from.includes(value)));
  return [{ from: target.key, table: target.table, to: target.key }, ...children].map(({ from, table, to }) => {
    const pairs = columnNames(from).flatMap((name, index) => [name, columnNames(to)[index] as string]);
    const args = [target.table.schema, target.table.name, ...pairs];
    const digest = createHash('sha256').update(JSON.stringify(args)).digest('hex').slice(0, 8);
    return { field, table, name: `sheaf_changes_${digest}`, arguments: args };
  });
}

export function changeTriggers(model: Model): readonly Trigger[] {
  const fields = model.fields.get(model.source.getSubscriptionType()?.name ?? '')?.values() ?? [];
  const triggers = [...fields].flatMap((field) => (field.kind === 'changes' ? triggersOf(model, field) : []));
  return triggers.filter(
    (trigger, index) =>
      triggers.findIndex(({ name, table }) => name === trigger.name && table === trigger.table) === index,
  );
}

const functionBody = `returns trigger language plpgsql set search_path = pg_catalog as $$
declare
  payload text;
begin
  for payload in
    select jsonb_build_array(tg_argv[0], tg_argv[1], jsonb_object_agg(tg_argv[i], changed ->> tg_argv[i + 1]))
    from unnest(array[to_jsonb(old), to_jsonb(new)]) with ordinality as versions(changed, n),
      generate_series(2, tg_nargs - 2, 2) as i
    where changed is not null
    group by n
  loop
    if octet_length(payload) >= 8000 then
      payload := jsonb_build_array(tg_argv[0], tg_argv[1], null);
    end if;
    perform pg_notify('${changesChannel}', payload);
  end loop;
  return null;
end
$$;`;

/** The SQL that makes tables announce their changes. It can be run again after the schema has changed. */
export function triggerSql(triggers: readonly Trigger[]): string {
  const notify = (schema: string): ReturnType<typeof qualified> => qualified({ schema, name: 'sheaf_notify_change' });
  const schemas = new Set(triggers.map(({ table }) => table.schema));
  const statements = [
    ...[...schemas].map((schema) => sql`create or replace function ${notify(schema)}() ${sql.raw(functionBody)}`),
    ...triggers.map(({ table, name, arguments: args }) => {
      const call = sql`${notify(table.schema)}(${sql.join(args.map((argument) => sql.lit(argument)))})`;
      const drop = sql`drop trigger if exists ${sql.id(name)} on ${qualified(table)};`;
      return sql`${drop}\ncreate trigger ${sql.id(name)} after insert or update or delete on ${qualified(table)}\n  for each row execute function ${call};`;
    }),
  ];
  return `${statements.map((statement) => compile(statement).sql).join('\n\n')}\n`;
}

/** Gives a row if the trigger is installed and enabled. */
export function findTrigger({ table, name }: Trigger): Statement {
  return {
    sql: `select 1 from pg_catalog.pg_trigger t join pg_catalog.pg_class c on c.oid = t.tgrelid
      join pg_catalog.pg_namespace n on n.oid = c.relnamespace
      where n.nspname = $1 and c.relname = $2 and t.tgname = $3 and t.tgenabled in ('O', 'A')`,
    parameters: [table.schema, table.name, name],
  };
}

/**
 * The key that a notification names, if it is about this type; `unknown` if it is, and names none. Any database user
 * can notify, so a payload that does not fit is passed over.
 */
export function changedKey(type: BoundType, payload: string): RowKey | { readonly unknown: true } | undefined {
  try {
    const [schema, table, key] = JSON.parse(payload) as [string, string, Record<string, unknown> | null];
    if (schema !== type.table.schema || table !== type.table.name) return undefined;
    if (key === null) return { unknown: true };
    const parts = type.key.map((value) => {
      const text = key[columnOf(value).name];
      if (typeof text !== 'string') return null;
      return columnOf(value).canonical ? codecOf(value.type).encode(text) : text;
    });
    return joinKey(parts) ?? undefined;
  } catch {
    return undefined;
  }
}
