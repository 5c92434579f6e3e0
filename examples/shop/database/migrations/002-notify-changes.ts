import { type Kysely, sql } from 'kysely';

/** What `sheaf triggers` printed for the subscription `orderChanged`. */
export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    create or replace function "shop"."sheaf_changes_8d3730c1"() returns trigger
    language plpgsql set search_path = pg_catalog as $sheaf_changes_8d3730c1$
    declare
      payload text;
    begin
      foreach payload in array array[
        case when tg_op <> 'INSERT' then jsonb_build_array('shop', 'orders', jsonb_build_object('id', to_jsonb(old."id") #>> '{}')) end,
        case when tg_op <> 'DELETE' then jsonb_build_array('shop', 'orders', jsonb_build_object('id', to_jsonb(new."id") #>> '{}')) end
      ] loop
        continue when payload is null;
        if octet_length(payload) >= 8000 then
          payload := jsonb_build_array('shop', 'orders', null);
        end if;
        perform pg_notify('sheaf_changes', payload);
      end loop;
      return null;
    end
    $sheaf_changes_8d3730c1$;
    drop trigger if exists "sheaf_changes_8d3730c1" on "shop"."orders";
    create trigger "sheaf_changes_8d3730c1" after insert or update or delete on "shop"."orders"
      for each row execute function "shop"."sheaf_changes_8d3730c1"();

    create or replace function "shop"."sheaf_changes_2000c348"() returns trigger
    language plpgsql set search_path = pg_catalog as $sheaf_changes_2000c348$
    declare
      payload text;
    begin
      foreach payload in array array[
        case when tg_op <> 'INSERT' then jsonb_build_array('shop', 'orders', jsonb_build_object('id', to_jsonb(old."order_id") #>> '{}')) end,
        case when tg_op <> 'DELETE' then jsonb_build_array('shop', 'orders', jsonb_build_object('id', to_jsonb(new."order_id") #>> '{}')) end
      ] loop
        continue when payload is null;
        if octet_length(payload) >= 8000 then
          payload := jsonb_build_array('shop', 'orders', null);
        end if;
        perform pg_notify('sheaf_changes', payload);
      end loop;
      return null;
    end
    $sheaf_changes_2000c348$;
    drop trigger if exists "sheaf_changes_2000c348" on "shop"."order_lines";
    create trigger "sheaf_changes_2000c348" after insert or update or delete on "shop"."order_lines"
      for each row execute function "shop"."sheaf_changes_2000c348"();
  `.execute(db);
}
