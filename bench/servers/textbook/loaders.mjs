import DataLoader from 'dataloader';

export function oneBy(db, table, key) {
  return new DataLoader(async (keys) => {
    const rows = await db.selectFrom(table).selectAll().where(key, 'in', keys).execute();
    const byKey = new Map(rows.map((row) => [row[key], row]));
    return keys.map((each) => byKey.get(each) ?? null);
  });
}

export function groupedBy(key, select) {
  return new DataLoader(async (keys) => {
    const groups = new Map(keys.map((each) => [each, []]));
    for (const row of await select(keys).execute()) groups.get(row[key]).push(row);
    return keys.map((each) => groups.get(each));
  });
}

export function manyBy(db, table, key, order) {
  return groupedBy(key, (keys) => db.selectFrom(table).selectAll().where(key, 'in', keys).orderBy(order));
}

export function list(db, table, order, first) {
  return db
    .selectFrom(table)
    .selectAll()
    .orderBy(order)
    .$if(first !== undefined, (query) => query.limit(first));
}
