import { execFileSync } from 'node:child_process';
import { launch, PRODUCTION } from '../harness/launch.mjs';
import { inProject } from '../harness/project.mjs';

/** Sheaf's default, which it is not told. */
export const POOL_SIZE = 10;

export const NODE_22 = inProject('bench/node_modules/node/bin/node');

const SHEAF = inProject('dist/cli/main.js');

export function sheafInit(url, file) {
  execFileSync(process.execPath, [SHEAF, 'init', '--database', url, '--out', file], { env: PRODUCTION, stdio: 'pipe' });
}

/** A site is a prepared database: `{ suite, url, schema, sheafFlags }`. */
export function startSheaf({ url, sheafFlags }, { nodeFlags = [], ipc } = {}) {
  return launch({ label: 'Sheaf', ipc, args: [...nodeFlags, SHEAF, 'serve', '--database', url, ...sheafFlags] });
}

function peer(label, dialect, file, node) {
  const start = ({ suite, url, schema }) => {
    const settings = { suite, schema, pool: { connectionString: url, max: POOL_SIZE, idleTimeoutMillis: 0 } };
    return launch({ label, node, args: [inProject(`bench/servers/${file}`), JSON.stringify(settings)] });
  };
  return { label, dialect, start };
}

/** `dialect` says which text of a query the server gets. */
export const contenders = {
  sheaf: { label: 'Sheaf', dialect: 'sheaf', start: startSheaf },
  postgraphile4: peer('PostGraphile 4', 'postgraphile', 'postgraphile4.mjs'),
  postgraphile5: peer('PostGraphile 5', 'postgraphile', 'postgraphile5.mjs', NODE_22),
  textbook: peer('Textbook', 'sheaf', 'textbook/server.mjs'),
};
