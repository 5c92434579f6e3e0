// node scripts/run.mjs FILE [ARGUMENTS]: installs and builds, then runs FILE in this process, where signals find it.
// Debian's sh stays between npm and a script and passes no signal on, so servers start with `exec`. Windows has no
// `exec`, and takes the other side of the `||`.
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ready, root } from './ready.mjs';

await ready();
process.argv.splice(1, 2, resolve(root, process.argv[2]));
const [, file] = process.argv;
if (file.endsWith('.ts')) {
  const { createJiti } = await import('jiti');
  await createJiti(import.meta.url).import(file);
} else await import(pathToFileURL(file).href);
