import { setTimeout as sleep } from 'node:timers/promises';
import pg from 'pg';
import { post } from '../harness/client.mjs';
import { verdict } from '../report/markdown.mjs';
import { POOL_SIZE } from '../servers/contenders.mjs';

const SETTLE_MS = 5000;

/** Every client but the harness, which names itself. */
const ACTIVITY = `
  SELECT count(*)::int AS open,
    count(*) FILTER (WHERE state <> 'idle')::int AS busy,
    count(*) FILTER (WHERE wait_event_type = 'Lock')::int AS blocked
  FROM pg_stat_activity WHERE backend_type = 'client backend' AND application_name <> 'soak' AND pid <> pg_backend_pid()`;

async function activityOnce(cluster, isSettled) {
  const deadline = performance.now() + SETTLE_MS;
  for (;;) {
    const [activity] = await cluster.query(ACTIVITY);
    if (isSettled(activity) || performance.now() > deadline) return activity;
    await sleep(50);
  }
}

/**
 * A connection that was never given back looks idle to PostgreSQL, and after a restart it does not show at all. It
 * shows as a smaller pool, so requests are held at a lock until they should have taken every connection.
 */
async function usableConnections(cluster, server) {
  const holder = new pg.Client({ connectionString: cluster.url, application_name: 'soak' });
  await holder.connect();
  await holder.query('BEGIN; LOCK shop.discounts');
  const answers = Promise.allSettled(
    Array.from({ length: POOL_SIZE }, () => post(server.port, { query: '{ discounts { code } }' })),
  );
  const { blocked } = await activityOnce(cluster, (activity) => activity.blocked >= POOL_SIZE).finally(() =>
    holder.end(),
  );
  return Math.min(blocked, (await answers).filter(({ value }) => value?.data && !value.errors).length);
}

/** To be called once the traffic has ended. */
export async function judgeConnections(cluster, server) {
  const { open, busy } = await activityOnce(cluster, (activity) => activity.busy === 0 && activity.open <= POOL_SIZE);
  const usable = await usableConnections(cluster, server);
  return [
    verdict(`At most ${POOL_SIZE} connections are open`, open, open <= POOL_SIZE),
    verdict('None is running a statement or left in a transaction', busy, busy === 0),
    verdict(`All ${POOL_SIZE} of the pool can be used at once`, usable, usable === POOL_SIZE),
  ];
}
