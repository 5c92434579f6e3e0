import { type Kysely, sql } from 'kysely';

/** What `sheaf triggers` printed for the subscription `orderChanged`. */
export async function up(db: Kysely<unknown>): Promise<void> {
  await sql`
    create or replace function "shop"."sheaf_notify_change"() returns trigger language plpgsql set search_path = pg_catalog as $$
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
        perform pg_notify('sheaf_changes', payload);
      end loop;
      return null;
    end
    $$;

    drop trigger if exists "sheaf_changes_8d3730c1" on "shop"."orders";
    create trigger "sheaf_changes_8d3730c1" after insert or update or delete on "shop"."orders"
      for each row execute function "shop"."sheaf_notify_change"('shop', 'orders', 'id', 'id');

    drop trigger if exists "sheaf_changes_2000c348" on "shop"."order_lines";
    create trigger "sheaf_changes_2000c348" after insert or update or delete on "shop"."order_lines"
      for each row execute function "shop"."sheaf_notify_change"('shop', 'orders', 'id', 'order_id');
  `.execute(db);
}
