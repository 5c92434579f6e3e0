import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { checkAnswers } from '../harness/answers.mjs';
import { tell } from '../harness/lifetime.mjs';
import { measure } from '../harness/load.mjs';
import { peakMegabytes } from '../harness/usage.mjs';
import { printComparison } from '../report/comparison.mjs';
import { printProfile } from '../report/profile.mjs';
import { prepareChinook } from '../suites/chinook.mjs';
import { prepareShop } from '../suites/shop.mjs';

const rotated = (items, by) => items.map((_, index) => items[(index + by) % items.length]);

function profiling(folder, name) {
  mkdirSync(folder, { recursive: true });
  const nodeFlags = ['--cpu-prof', `--cpu-prof-dir=${resolve(folder)}`, `--cpu-prof-name=${name}`];
  return { nodeFlags, file: resolve(folder, name) };
}

export async function compare({ postgres, contenders, queries, isWholeSuite, chinook, profile, rounds, seconds }) {
  tell('Preparing the database');
  const site = await (chinook ? prepareChinook(postgres.url, chinook) : prepareShop(postgres.url));
  tell('Checking the answers');
  const answers = await checkAnswers(contenders, queries, site);

  const profiled = profile ? profiling(profile, `${site.suite}.cpuprofile`) : undefined;
  const servers = {};
  for (const { name, start } of contenders) servers[name] = await start(site, profiled);
  const byQuery = queries.map(({ name: query }) =>
    contenders.map(({ name, label }) => ({ query, server: name, label, ...answers[name][query], rounds: [] })),
  );
  const results = byQuery.flat();

  tell('Warming up');
  for (const { server, cases } of results) await measure(servers[server], cases, { seconds });
  const timing = { seconds, leadIn: Math.min(0.5, seconds / 5), postgresPid: postgres.pid };
  for (let round = 0; round < rounds; round++) {
    tell(`Round ${round + 1} of ${rounds}`);
    for (const result of byQuery.flatMap((group) => rotated(group, round))) {
      result.rounds.push(await measure(servers[result.server], result.cases, timing));
    }
  }

  const peaks = contenders.map(({ name, label }) => ({
    server: name,
    label,
    megabytes: peakMegabytes(servers[name].pid),
  }));
  await Promise.all(Object.values(servers).map((server) => server.stop()));
  const title = profiled ? `${site.title}, with Sheaf slowed by the profiler` : site.title;
  printComparison({ title, suite: site.suite, isWholeSuite, results, peaks, rounds, seconds });
  if (!profiled) return;
  printProfile(
    profiled.file,
    results.filter(({ server }) => server === 'sheaf'),
  );
  tell(`The whole profile is ${profiled.file}`);
}
