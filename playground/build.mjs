import { mkdir, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const root = fileURLToPath(new URL('..', import.meta.url));
const outdir = join(root, 'dist/playground');

/** GraphiQL embeds each font in seven scripts. Text outside Latin falls back to the system's fonts. */
const latinFonts = {
  name: 'latin-fonts',
  setup({ onLoad }) {
    onLoad({ filter: /[\\/]font[\\/](roboto|fira-code)\.css$/ }, async ({ path }) => {
      const faces = (await readFile(path, 'utf8')).match(/@font-face\s*{[^}]*}/g) ?? [];
      const latin = faces.filter((face) => face.includes('U+0000-00FF'));
      if (latin.length === 0) throw new Error(`${path} has no Latin font face.`);
      return { contents: latin.join('\n'), loader: 'css' };
    });
  },
};

/**
 * GraphiQL formats variables with Prettier's JavaScript plugins, which weigh 540 kB and, as it loads them, lack the
 * parser it asks for. The JSON parser that it already has can do the job.
 */
const smallJsonFormatter = {
  name: 'small-json-formatter',
  setup({ onLoad }) {
    onLoad({ filter: /@graphiql[\\/]react[\\/]dist[\\/]utility[\\/]jsonc\.js$/ }, async ({ path }) => {
      const source = await readFile(path, 'utf8');
      const formatter = /^async function formatJSONC\(.*?^}/ms;
      if (!formatter.test(source)) throw new Error(`${path} no longer defines formatJSONC.`);
      const replacement = `import { applyEdits, format } from 'jsonc-parser';
        const formatJSONC = async (text) => applyEdits(text, format(text, undefined, { insertSpaces: true, tabSize: 2 }));`;
      return { contents: source.replace(formatter, replacement) };
    });
  },
};

async function noticeOf(folder) {
  const { name, version, license = 'see below' } = JSON.parse(await readFile(join(folder, 'package.json'), 'utf8'));
  const files = (await readdir(folder)).filter((file) => /^(licen[cs]e|third.?party.?notices)/i.test(file));
  const texts = await Promise.all(files.map((file) => readFile(join(folder, file), 'utf8')));
  return [`${name} ${version} (${license})`, ...texts].join('\n\n');
}

/** The bundle redistributes these packages, and their licences ask for their notices to go with it. */
async function notices(inputs) {
  const folders = new Set(inputs.flatMap((input) => input.match(/^.*node_modules\/(?:@[^/]+\/)?[^/]+/) ?? []));
  const packages = await Promise.all([...folders].sort().map((folder) => noticeOf(join(root, folder))));
  const fonts = 'Fonts, as shipped in @graphiql/react: Roboto (Apache-2.0), Fira Code (OFL-1.1)';
  return [fonts, ...packages].join(`\n\n${'-'.repeat(80)}\n\n`);
}

const { outputFiles, metafile } = await build({
  absWorkingDir: root,
  entryPoints: {
    main: 'playground/src/main.tsx',
    'editor-worker': 'monaco-editor/esm/vs/editor/editor.worker.js',
    'json-worker': 'monaco-editor/esm/vs/language/json/json.worker.js',
    'graphql-worker': 'monaco-graphql/esm/graphql.worker.js',
  },
  outdir,
  bundle: true,
  splitting: true,
  minify: true,
  format: 'esm',
  target: 'es2022',
  legalComments: 'none',
  loader: { '.ttf': 'file' },
  define: { 'process.env.NODE_ENV': '"production"' },
  // Prettier has this plugin under two names, which would be bundled twice.
  alias: { 'prettier/parser-graphql': 'prettier/plugins/graphql' },
  plugins: [latinFonts, smallJsonFormatter],
  metafile: true,
  write: false,
});

// main.css already holds the styles of the chunks that load later.
const files = outputFiles.filter(({ path }) => !path.endsWith('.css') || basename(path) === 'main.css');

await rm(outdir, { recursive: true, force: true });
await mkdir(outdir, { recursive: true });
await Promise.all([
  ...files.map(({ path, contents }) => writeFile(path, contents)),
  ...['index.html', 'icon.svg'].map(async (name) =>
    writeFile(join(outdir, name), await readFile(join(root, 'playground', name))),
  ),
  writeFile(join(outdir, 'licenses.txt'), await notices(Object.keys(metafile.inputs))),
]);
