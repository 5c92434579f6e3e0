import { readFileSync } from 'node:fs';
import { fixed, printSection, table } from './markdown.mjs';

const SHOWN = 25;

function nameOf({ functionName, url, lineNumber }) {
  const file = url.replace(/^.*\/node_modules\//, '').replace(/^file:.*\/(dist|examples)\//, '$1/');
  return `${functionName || '(anonymous)'}${file && ` ${file}:${lineNumber + 1}`}`;
}

/** Microseconds by function, over the samples that fall in the timed rounds. */
function selfTimes({ nodes, samples, timeDeltas, startTime }, rounds) {
  const names = new Map(nodes.map(({ id, callFrame }) => [id, nameOf(callFrame)]));
  const times = new Map();
  let now = startTime;
  samples.forEach((id, index) => {
    now += timeDeltas[index];
    if (!rounds.some(({ window }) => now >= window.from && now <= window.to)) return;
    times.set(names.get(id), (times.get(names.get(id)) ?? 0) + timeDeltas[index]);
  });
  return [...times].sort(([, one], [, other]) => other - one);
}

export function printProfile(file, results) {
  const profile = JSON.parse(readFileSync(file, 'utf8'));
  for (const { query, rounds } of results) {
    const times = selfTimes(profile, rounds);
    const total = times.reduce((sum, [, time]) => sum + time, 0);
    const requests = rounds.reduce((sum, { count }) => sum + count, 0);
    const rows = times
      .slice(0, SHOWN)
      .map(([name, time]) => [`\`${name}\``, fixed((100 * time) / total, 1), fixed(time / requests, 1)]);
    printSection(`Self time: ${query}`, table(['function', '%', 'µs a request'], rows));
  }
}
