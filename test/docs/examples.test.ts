import { readFileSync } from 'node:fs';
import { buildSchema, GraphQLScalarType } from 'graphql';
import { sql } from 'kysely';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { defineConfig } from '../../src/index.js';
import { directivesSdl } from '../../src/schema/directives.js';
import { type Served, serve } from '../support/engine.js';

const read = (page: string) => readFileSync(new URL(`../../docs/${page}.md`, import.meta.url), 'utf8');

/**
 * A page is one project: its `sql` blocks are the database, its type definitions the SDL and its `ts` blocks the config.
 * An operation starts with its statement count and is followed by its data. SDL marked `# Wrong` is followed by its error.
 */
function projectOf(markdown: string) {
  const blocks = [...markdown.matchAll(/^```(\w*)\n(.*?)^```$/gms)].map(([, language, code]) => ({ language, code }));
  const project = { ddl: '', sdl: '', config: {}, operations: [], faults: [] };
  blocks.forEach(({ language, code }, index) => {
    const count = /^# (\d+) statements?\n/.exec(code)?.[1];
    const next = blocks[index + 1]?.code;
    if (language === 'sql') project.ddl += code;
    else if (language === 'ts') addConfig(project.config, code);
    else if (language !== 'graphql') return;
    else if (count) project.operations.push({ query: code, count: Number(count), data: JSON.parse(next) });
    else if (code.startsWith('# Wrong')) project.faults.push({ sdl: code, message: next.trim() });
    else project.sdl += code;
  });
  return project;
}

function addConfig(config, code: string) {
  const body = code.replaceAll(/^import .*$/gm, '').replace('export default', 'return');
  const own = new Function('defineConfig', 'sql', 'GraphQLScalarType', body)(defineConfig, sql, GraphQLScalarType);
  for (const [section, types] of Object.entries(own)) {
    config[section] ??= {};
    for (const [type, entries] of Object.entries(types))
      config[section][type] = Object.assign(entries, config[section][type]);
  }
}

describe.each(['directives', 'computed-fields', 'polymorphism', 'sql', 'lazy-loading'])('docs/%s.md', (page) => {
  const { ddl, sdl, config, operations, faults } = projectOf(read(page));
  let served: Served;
  beforeAll(async () => {
    served = await serve(ddl, sdl, config);
  });
  afterAll(() => served?.close());

  test('has examples, and a schema without warnings', () => {
    expect(operations.length).toBeGreaterThan(0);
    expect(served.engine.warnings).toEqual([]);
  });

  test.each(operations)('$query', async ({ query, count, data }) => {
    const result = await served.run(query);
    expect({ ...result, statements: result.statements.length }).toEqual({ data, statements: count });
  });

  test.each(faults)('$message', async (fault) => {
    const withoutPlace = (line: string) => line.replace(/^\S+:\d+:\d+ /, '');
    const problems = await served.problemsOf(sdl + fault.sdl, config);
    expect(problems.map(withoutPlace)).toEqual(fault.message.split('\n').map(withoutPlace));
  });
});

test('the reference has every directive with all its arguments', () => {
  const reference = read('directives');
  const own = buildSchema(directivesSdl)
    .getDirectives()
    .filter(({ astNode }) => astNode);
  const missing = own.flatMap(({ name, args }) => {
    const signature = new RegExp(`^\\| \\[?\`@${name}\\b[^\`]*\``, 'm').exec(reference)?.[0];
    return signature
      ? args.filter((arg) => !signature.includes(`${arg.name}:`)).map((arg) => `@${name}(${arg.name}:)`)
      : `@${name}`;
  });
  expect(missing).toEqual([]);
});
