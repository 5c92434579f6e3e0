import { existsSync } from 'node:fs';
import { compare } from './checks/compare.mjs';
import { compression } from './checks/compression.mjs';
import { distinctQueries, REQUESTS } from './checks/distinct-queries.mjs';
import { scaling } from './checks/scaling.mjs';
import { startup } from './checks/startup.mjs';
import { pick, readFlags } from './harness/flags.mjs';
import { main } from './harness/lifetime.mjs';
import { checkLoopback, describePostgres, startPostgres } from './harness/postgres.mjs';
import { installPeers } from './harness/project.mjs';
import { printMachine } from './report/machine.mjs';
import { contenders as allContenders } from './servers/contenders.mjs';
import { chinookQueries } from './suites/chinook.mjs';
import { shopQueries } from './suites/shop.mjs';

const CHECKS = {
  compare: { run: compare },
  scaling: { run: scaling },
  compression: { run: compression },
  memory: { run: distinctQueries },
  startup: { run: startup },
};

const names = (choices) => Object.keys(choices).join(', ');

const FLAGS = {
  checks: { value: 'a,b', help: names(CHECKS), default: 'compare' },
  chinook: { value: 'PATH', help: "compare on Chinook's SQL script instead of the shop" },
  queries: { value: 'a,b', help: `shop: ${names(shopQueries)}; Chinook: ${names(chinookQueries)}` },
  servers: { value: 'a,b', help: names(allContenders) },
  rounds: { value: 'N', help: 'rounds to take the median of', default: '5' },
  seconds: { value: 'X', help: 'length of each measurement and warm-up', default: '2.5' },
  requests: { value: 'N', help: 'requests of the memory check', default: String(REQUESTS) },
  profile: { value: 'DIR', help: "write Sheaf's CPU profile of the comparison there, and summarise it" },
  database: { value: 'URL', help: 'a loopback PostgreSQL to create databases on, instead of starting one' },
};

await main(async () => {
  const flags = readFlags('Usage: npm run bench -- [flags]', FLAGS);
  if (!flags) return;
  const checks = pick('checks', flags.checks, CHECKS);
  const compares = flags.checks.includes('compare');
  const contenders = pick('servers', compares ? flags.servers : ['sheaf'], allContenders);
  const suite = flags.chinook ? chinookQueries : shopQueries;
  const queries = pick('queries', flags.queries, suite);
  if (flags.chinook && !existsSync(flags.chinook)) throw new Error(`There is no file ${flags.chinook}.`);
  if (flags.database !== undefined) checkLoopback(flags.database);
  if (flags.profile && !(compares && contenders.some(({ name }) => name === 'sheaf'))) {
    throw new Error('--profile needs "compare" among the checks and "sheaf" among the servers.');
  }

  if (contenders.some(({ name }) => name !== 'sheaf')) installPeers();
  const postgres = await describePostgres(flags.database ?? (await startPostgres()).url);
  printMachine(postgres, contenders);
  const isWholeSuite = queries.length === Object.keys(suite).length;
  for (const { run } of checks) await run({ ...flags, postgres, contenders, queries, isWholeSuite });
});
