import { setTimeout as sleep } from 'node:timers/promises';
import { post } from '../harness/client.mjs';
import { tell } from '../harness/lifetime.mjs';

export const RECOVERY_SECONDS = 10;

const DOWN_MS = 500;

async function secondsToRecover(server) {
  const start = performance.now();
  const elapsed = () => (performance.now() - start) / 1000;
  while (elapsed() <= RECOVERY_SECONDS) {
    const answer = await post(server.port, { query: '{ order(id: 1) { id } }' }).catch(() => undefined);
    if (answer?.data?.order) break;
    await sleep(50);
  }
  return elapsed();
}

/** Restarts PostgreSQL about twice a minute, cleanly and by a crash in turn, and gives the time of each recovery. */
export async function restartRepeatedly(cluster, server, seconds) {
  const count = Math.max(2, Math.round(seconds / 35));
  const start = performance.now();
  const recoveries = [];
  for (let index = 1; index <= count && server.isAlive(); index++) {
    await sleep(Math.max(0, start + (seconds * 1000 * index) / (count + 1) - performance.now()));
    const mode = index % 2 === 1 ? 'fast' : 'immediate';
    tell(`Restart ${index} of ${count} (${mode})`);
    await cluster.stop(mode);
    await sleep(DOWN_MS);
    await cluster.start();
    recoveries.push(await secondsToRecover(server));
  }
  return recoveries;
}
