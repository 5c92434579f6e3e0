import { ask, onEveryConnection } from '../harness/client.mjs';
import { tell } from '../harness/lifetime.mjs';
import { judgeMemory, memoryTable, PROBED, SAMPLES, sampleMemory } from '../harness/memory.mjs';
import { fixed, printSection, verdictTable } from '../report/markdown.mjs';
import { startSheaf } from '../servers/contenders.mjs';
import { distinctQuery } from '../suites/distinct-query.mjs';
import { prepareShop } from '../suites/shop.mjs';

/** Fewer would hide a leak inside the allowance, so a shorter run gets no verdict. */
export const REQUESTS = 100_000;

export async function distinctQueries({ postgres, requests }) {
  tell(`Sending ${fixed(requests)} different queries`);
  const server = await startSheaf(await prepareShop(postgres.url), PROBED);
  const samples = [];
  let sent = 0;
  for (let step = 1; step <= SAMPLES; step++) {
    await onEveryConnection(async () => {
      while (sent < (requests * step) / SAMPLES) await ask(server, { query: distinctQuery(sent++) });
    });
    samples.push({ at: sent, ...(await sampleMemory(server)) });
  }
  await server.stop();
  printSection(
    `Memory over ${fixed(requests)} different queries`,
    'Each sample follows a full garbage collection.',
    memoryTable('requests', samples),
    requests >= REQUESTS && verdictTable(judgeMemory(samples)),
  );
}
