import { existsSync, readdirSync, readFileSync } from 'node:fs';

// These figures come from Linux's /proc. Elsewhere they are NaN, which the report prints as a dash.

const TICK_MS = 10;

function read(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'utf8');
  } catch {
    return '';
  }
}

function statOf(pid) {
  const text = read(pid, 'stat');
  const fields = text.slice(text.lastIndexOf(')') + 2).split(' ');
  const ms = (index) => (Number(fields[index]) + Number(fields[index + 1])) * TICK_MS;
  return { parent: Number(fields[1]), ownMs: ms(11), endedChildrenMs: ms(13) };
}

/** A server in a container reports process ids that mean something else here, so the name is checked. */
export function parentIfPostgres(pid) {
  return read(pid, 'comm').startsWith('postgres') ? statOf(pid).parent : undefined;
}

/** The CPU time of a process, its threads and its children, living or not. */
export function cpuMs(pid) {
  if (!existsSync(`/proc/${pid}`)) return Number.NaN;
  const { ownMs, endedChildrenMs } = statOf(pid);
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .map(statOf)
    .filter(({ parent }) => parent === pid)
    .reduce((sum, child) => sum + child.ownMs, ownMs + endedChildrenMs);
}

export function peakMegabytes(pid) {
  return (Number(/VmHWM:\s*(\d+)/.exec(read(pid, 'status'))?.[1]) * 1024) / 1e6;
}
