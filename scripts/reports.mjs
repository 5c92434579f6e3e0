import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { root } from './ready.mjs';

const declaration = /^(?:export )?(?:declare )?(?:abstract )?(?:interface|type|class|function|const|enum) ([\w$]+)/;
const withoutComments = (text) => text.replace(/^ *\/\*\*[\s\S]*?\*\/\n/gm, '');

/** What a declaration file declares and takes from other files. tsc starts each statement in the first column. */
function readModule(file) {
  const declared = new Map();
  const linked = new Map();
  const exported = [];
  for (const statement of withoutComments(readFileSync(file, 'utf8')).split(/\n(?=[a-z])/)) {
    const [, verb, list, from] = /^(import|export) (?:type )?\{([^}]*)\} from '([^']+)'/.exec(statement) ?? [];
    for (const item of list?.split(',').filter((each) => each.trim()) ?? []) {
      const [name, as = name] = item.replace(/^\s*(type )?|\s+$/g, '').split(' as ');
      linked.set(as, { name, from });
      if (verb === 'export') exported.push(as);
    }
    const [, name] = declaration.exec(statement) ?? [];
    if (name) declared.set(name, [...(declared.get(name) ?? []), statement.trim().replace(/^export /, '')]);
    if (name && statement.startsWith('export ')) exported.push(name);
  }
  return { declared, linked, exported };
}

/** Each entry point's exports, then every declaration that they reach. Moving or commenting one changes nothing here. */
function declarationsReport() {
  const { name: packageName, exports } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const reached = new Map();
  const reach = (file, name) => {
    const { declared, linked } = readModule(file);
    const link = linked.get(name);
    if (link?.from.startsWith('.')) reach(join(dirname(file), link.from.replace(/\.js$/, '.d.ts')), link.name);
    const text = declared.get(name)?.join('\n');
    if (!text || reached.has(`${name} ${file}`)) return;
    reached.set(`${name} ${file}`, text);
    for (const word of new Set(text.replace(/'[^']*'/g, '').match(/[\w$]+(?![\w$]|\??[:(])/g))) reach(file, word);
  };
  const entries = Object.entries(exports).filter(([, target]) => target.types);
  const lists = entries.map(([path, { types }]) => {
    const { exported } = readModule(join(root, types));
    for (const name of exported) reach(join(root, types), name);
    return `## ${packageName}${path.slice(1)}\n\n${exported
      .sort()
      .map((name) => `- ${name}\n`)
      .join('')}`;
  });
  const texts = [...reached.keys()].sort().map((key) => reached.get(key));
  return `${lists.join('\n')}\n## Declarations\n\n\`\`\`ts\n${texts.join('\n\n')}\n\`\`\`\n`;
}

function commandsReport() {
  const help = (...args) =>
    execFileSync(process.execPath, [join(root, 'dist/cli/main.js'), ...args, '--help'], { encoding: 'utf8' });
  const overview = help();
  const commands = [...overview.matchAll(/^ {2}([a-z-]+)/gm)].map(([, name]) => name);
  return [overview, ...commands.map((name) => help(name))].map((text) => `\`\`\`\n${text}\`\`\`\n`).join('\n');
}

/** Writes all that users can depend on to api/, so that a change to it shows in review. */
export function writeReports() {
  const write = (name, title, text) =>
    writeFileSync(join(root, 'api', name), `# ${title}\n\nWritten by \`npm run codegen\`.\n\n${text}`);
  mkdirSync(join(root, 'api'), { recursive: true });
  write('declarations.md', 'The public API', declarationsReport());
  write('commands.md', 'Commands and flags', commandsReport());
  copyFileSync(join(root, 'dist/directives.graphql'), join(root, 'api/directives.graphql'));
}
