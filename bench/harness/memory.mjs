import { once } from 'node:events';
import { fixed, table, verdict } from '../report/markdown.mjs';
import { SILENCE_MS } from './client.mjs';
import { median } from './statistics.mjs';

export const SAMPLES = 20;

/** Options for `startSheaf` that make `sampleMemory` possible. */
export const PROBED = {
  nodeFlags: ['--expose-gc', '--import', new URL('memory-probe.mjs', import.meta.url).href],
  ipc: true,
};

/** The allocator keeps and returns pages as it pleases, so resident memory has more room than the heap. */
const MEASURES = [
  { key: 'heap', label: 'The heap with its buffers', allowance: 5 },
  { key: 'rss', label: 'Resident memory', allowance: 30 },
];

/** In megabytes, after a full garbage collection. */
export async function sampleMemory({ child }) {
  const answer = once(child, 'message', { signal: AbortSignal.timeout(SILENCE_MS) });
  child.send('sample');
  return (await answer)[0];
}

/** Compares the last quarter of the samples with the second. The first is left out, as caches fill during it. */
export function judgeMemory(samples) {
  const quarter = Math.ceil(samples.length / 4);
  return MEASURES.map(({ key, label, allowance }) => {
    const values = samples.map((sample) => sample[key]);
    const early = median(values.slice(quarter, 2 * quarter));
    const late = median(values.slice(-quarter));
    const target = `${label} grows by at most ${allowance} MB from the second quarter to the last`;
    return verdict(target, `${fixed(early, 1)} to ${fixed(late, 1)} MB`, late - early <= allowance);
  });
}

/** Each sample has `at`, which is what `heading` names. */
export function memoryTable(heading, samples) {
  const rows = samples.map(({ at, heap, rss }) => [fixed(at), fixed(heap, 1), fixed(rss)]);
  return table([heading, 'heap and buffers, MB', 'resident, MB'], rows, 0);
}
