import { createServer } from 'node:http';
import { basename, extname } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const shopUrl = process.env.SHOP_URL || 'http://127.0.0.1:4000/graphql';
const port = process.env.PORT || '4001';
const contentTypes = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css' };

function fail(message) {
  console.error(message);
  process.exit(1);
}

if (!/^https?:\/\//.test(shopUrl) || !URL.canParse(shopUrl)) fail('SHOP_URL must be an http:// or https:// URL.');
if (!/^\d+$/.test(port) || Number(port) > 65535) fail('PORT must be a number from 0 to 65535.');

const { outputFiles } = await build({
  absWorkingDir: fileURLToPath(new URL('.', import.meta.url)),
  entryPoints: ['index.html', 'src/main.tsx', 'src/style.css'],
  entryNames: '[name]',
  outdir: 'out',
  loader: { '.html': 'copy' },
  bundle: true,
  minify: true,
  format: 'esm',
  write: false,
});
const files = new Map(outputFiles.map(({ path, contents }) => [`/${basename(path)}`, contents]));

/** The page and the API share an origin this way, so the shop needs no CORS setting. */
async function forward(request) {
  try {
    const headers = { 'content-type': request.headers['content-type'] ?? '', accept: 'application/json' };
    const answer = await fetch(shopUrl, { method: 'POST', headers, body: await buffer(request) });
    return [answer.status, 'application/json', await answer.text()];
  } catch {
    const message = `The shop does not answer at ${shopUrl}. Start it with "npm start", or set SHOP_URL.`;
    return [502, 'application/graphql-response+json', JSON.stringify({ errors: [{ message }] })];
  }
}

function answer(request) {
  const path = request.url.split('?')[0].replace(/^\/$/, '/index.html');
  if (path === '/graphql' && request.method === 'POST') return forward(request);
  return files.has(path) ? [200, contentTypes[extname(path)], files.get(path)] : [404, 'text/plain', 'Not found.'];
}

const server = createServer(async (request, response) => {
  const [status, contentType, body] = await answer(request);
  response.writeHead(status, { 'content-type': `${contentType}; charset=utf-8` }).end(body);
});
server.on('error', ({ code }) => fail(`Cannot listen on port ${port} (${code}). Choose another with PORT.`));
server.listen(Number(port), '127.0.0.1', () => {
  console.log(`The order browser is at http://127.0.0.1:${server.address().port}/`);
});
