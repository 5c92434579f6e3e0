import { statSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const POLL_MS = 200;

function stamps(files: Iterable<string>): ReadonlyMap<string, string> {
  return new Map(
    [...files].map((file) => {
      const stats = statSync(file, { throwIfNoEntry: false });
      return [file, `${stats?.mtimeMs} ${stats?.size} ${stats?.ino}`];
    }),
  );
}

function differ(a: ReadonlyMap<string, string>, b: ReadonlyMap<string, string>): boolean {
  return a.size !== b.size || [...a].some(([file, stamp]) => b.get(file) !== stamp);
}

/**
 * Calls `changed`, one call at a time, until `signal` aborts. It polls, because file events miss editors that save by
 * renaming, and folders mounted into containers.
 */
export async function watch(
  files: () => Iterable<string>,
  changed: () => Promise<void>,
  signal: AbortSignal,
): Promise<void> {
  let known = stamps(files());
  let last = known;
  while (!signal.aborted) {
    await sleep(POLL_MS, undefined, { ref: false });
    let now: ReadonlyMap<string, string>;
    try {
      now = stamps(files());
    } catch {
      // A folder that is being replaced can be read on the next round.
      continue;
    }
    // A file that is still being written gets another round.
    const isSettled = !differ(last, now);
    last = now;
    if (!isSettled || !differ(known, now) || signal.aborted) continue;
    known = now;
    await changed();
  }
}
