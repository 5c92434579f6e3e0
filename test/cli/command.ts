import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, vi } from 'vitest';

const entry = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
const cleanUps: (() => void)[] = [];
afterAll(() => {
  for (const cleanUp of cleanUps.reverse()) cleanUp();
});

/** A folder outside the repository, so that it has no node_modules. */
export function folderWith(files: Record<string, string | Buffer> = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'sheaf-cli-'));
  cleanUps.push(() => rmSync(folder, { recursive: true, force: true, maxRetries: 3 }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

function launch(cwd: string, args: string[], env: Record<string, string>) {
  const child = spawn(process.execPath, [entry, ...args], { cwd, env: { PATH: process.env.PATH, ...env } });
  cleanUps.push(() => child.kill('SIGKILL'));
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr'] as const) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
    });
  }
  return { child, output, ended: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

export function sheaf(cwd: string, args: string[], env: Record<string, string> = {}) {
  return launch(cwd, args, env).ended;
}

export async function startServing(cwd: string, args: string[] = [], env: Record<string, string> = {}) {
  const { child, output, ended } = launch(cwd, ['serve', ...args], { PORT: '0', ...env });
  const announced = () => /serving (http\S+)\n/.exec(output.stdout)?.[1];
  await vi.waitUntil(() => announced() ?? child.exitCode !== null, { timeout: 170_000 });
  const url = announced();
  if (!url) throw new Error(`The server did not start:\n${(await ended).stderr}`);
  return {
    url,
    output,
    stop(signal: NodeJS.Signals = 'SIGTERM') {
      child.kill(signal);
      return ended;
    },
  };
}
