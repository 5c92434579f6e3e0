import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { ask } from './client.mjs';
import { atEnd } from './lifetime.mjs';
import { importSource, scratchFolder } from './project.mjs';

const { freePort } = await importSource('test/support/cluster.ts');

const START_MS = 120_000;
const STOP_MS = 40_000;

/** Nothing else is inherited, so that no variable of the shell can change a setting or name another database. */
export const PRODUCTION = { PATH: process.env.PATH, NODE_ENV: 'production', GRAPHILE_ENV: 'production' };

function isListening(port) {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

/** Starts a server in an empty folder, with its standard output going to /dev/null, and waits for its first answer. */
export async function launch({ label, node = process.execPath, args, ipc = false }) {
  const port = await freePort();
  const options = { cwd: scratchFolder(), env: { ...PRODUCTION, PORT: String(port) } };
  const startedAt = performance.now();
  const child = spawn(node, args, { ...options, stdio: ['ignore', 'ignore', 'pipe', ipc ? 'ipc' : 'ignore'] });
  await once(child, 'spawn');
  const closed = once(child, 'close');
  let stderr = '';
  child.stderr.on('data', (chunk) => {
    stderr = (stderr + chunk).slice(-4000);
  });

  const server = {
    label,
    port,
    child,
    pid: child.pid,
    isAlive: () => child.exitCode === null && child.signalCode === null,
    stderr: () => stderr,
    /** Gives the exit code, or null if a signal ended it. */
    async stop() {
      child.kill('SIGTERM');
      const force = setTimeout(() => child.kill('SIGKILL'), STOP_MS);
      const [code] = await closed;
      clearTimeout(force);
      return code;
    },
  };
  atEnd(server.stop);

  while (!(await isListening(port))) {
    if (!server.isAlive() || performance.now() - startedAt > START_MS) {
      await server.stop();
      throw new Error(`${label} did not start:\n${stderr}`);
    }
    await sleep(20);
  }
  await ask(server, { query: '{ __typename }' });
  return { ...server, startedAt };
}
