// Runs before anything is installed, so it imports only from Node.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

const at = (path) => join(root, path);
const packagesOf = (lock) => JSON.parse(readFileSync(at(lock), 'utf8')).packages;

/** Ends this process if the step fails. Its output goes to standard error, since `npm pack` prints its result. */
export function step(name, command, args, options = {}) {
  const child = spawn(command, args, { cwd: root, stdio: ['ignore', 2, 2], ...options });
  const forward = (signal) => child.kill(signal);
  process.on('SIGINT', forward).on('SIGTERM', forward);
  return new Promise((resolve) => {
    const end = (code, cause = '') => {
      process.off('SIGINT', forward).off('SIGTERM', forward);
      if (code === 0) return resolve();
      console.error(`${name} failed.${cause}`);
      process.exit(code ?? 1);
    };
    child.on('error', ({ message }) => end(1, ` ${message}`)).on('exit', (code) => end(code));
  });
}

/** npm writes its own record last, so an install that was cut short has none. */
export function isInstalled() {
  if (!existsSync(at('node_modules/.package-lock.json'))) return false;
  const installed = packagesOf('node_modules/.package-lock.json');
  return Object.entries(packagesOf('package-lock.json')).every(
    ([path, { version, optional }]) =>
      path === '' || optional || (installed[path]?.version === version && existsSync(at(path))),
  );
}

async function install() {
  if (isInstalled()) return;
  console.error('Installing dependencies…');
  // Without --include, NODE_ENV=production would leave out the compiler.
  const verb = existsSync(at('node_modules')) ? 'install --no-save' : 'ci';
  await step('Installing', `npm ${verb} --include=dev --no-audit --no-fund`, [], { shell: true });
}

export function filesIn(path) {
  if (!existsSync(at(path))) return [];
  if (!statSync(at(path)).isDirectory()) return [path];
  return readdirSync(at(path))
    .filter((name) => name !== 'node_modules')
    .sort()
    .flatMap((name) => filesIn(`${path}/${name}`));
}

/** By content, since a checkout or a copy sets times that mean nothing. */
function digestOf(paths) {
  const hash = createHash('sha256');
  for (const file of paths.flatMap(filesIn)) hash.update(`\0${file}\0`).update(readFileSync(at(file)));
  return hash.digest('hex');
}

async function buildServer() {
  await step('Compiling', process.execPath, ['node_modules/typescript/bin/tsc']);
  for (const file of filesIn('dist').filter((path) => !path.startsWith('dist/playground/'))) {
    const source = file.replace(/^dist(.*?)(\.d\.ts|\.js)$/, 'src$1.ts');
    if (!existsSync(at(source))) rmSync(at(file));
  }
  chmodSync(at('dist/cli/main.js'), 0o755);
  const { editorSdl } = await import('../dist/codegen/editor-sdl.js');
  writeFileSync(at('dist/directives.graphql'), editorSdl());
}

const targets = [
  { name: 'server', inputs: ['src', 'tsconfig.json'], output: 'dist/directives.graphql', make: buildServer },
  {
    name: 'playground',
    inputs: ['playground'],
    output: 'dist/playground/index.html',
    make: () => step('Bundling', process.execPath, ['playground/build.mjs']),
  },
];

/** Installs what is lacking, and builds what is lacking or older than its sources. */
export async function ready({ force = false } = {}) {
  await install();
  for (const { name, inputs, output, make } of targets) {
    const stamp = at(`dist/.${name}.stamp`);
    const digest = digestOf([...inputs, 'package-lock.json', 'scripts/ready.mjs']);
    if (!force && existsSync(at(output)) && existsSync(stamp) && readFileSync(stamp, 'utf8') === digest) continue;
    console.error(`Building the ${name}…`);
    rmSync(stamp, { force: true });
    await make();
    writeFileSync(stamp, digest);
  }
}
