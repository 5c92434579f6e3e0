import { CONNECTIONS } from '../harness/client.mjs';
import { geometricMean, median } from '../harness/statistics.mjs';
import { POOL_SIZE } from '../servers/contenders.mjs';
import { fixed, printSection, table, verdict, verdictTable } from './markdown.mjs';

const POSTGRAPHILES = ['postgraphile4', 'postgraphile5'];

const middle = ({ rounds }, figure) => median(rounds.map((round) => round[figure]));

function figuresTable(results) {
  const headings = ['query', 'server', 'requests/s', 'range', 'p50, ms', 'p99, ms', 'server CPU, ms'];
  const rows = results.map((result) => {
    const speeds = result.rounds.map(({ perSecond }) => perSecond);
    return [
      result.query,
      result.label,
      fixed(median(speeds)),
      `${fixed(Math.min(...speeds))}–${fixed(Math.max(...speeds))}`,
      ...['p50', 'p99'].map((figure) => fixed(middle(result, figure), 1)),
      ...['serverCpuMs', 'postgresCpuMs', 'loadCpuMs'].map((figure) => fixed(middle(result, figure), 3)),
      result.control > 0 ? `${result.statements} + ${result.control}` : result.statements,
      fixed(result.cases[0].bytes / 1000, 1),
    ];
  });
  return table([...headings, 'PostgreSQL CPU, ms', 'load CPU, ms', 'statements', 'kB'], rows, 2);
}

/** Sheaf against the faster of some servers, query by query. Nothing if one side did not run. */
function ratiosAgainst(label, names, results) {
  const rivals = results.filter(({ server }) => names.includes(server));
  const own = results.filter(({ server }) => server === 'sheaf');
  if (rivals.length === 0 || own.length === 0) return undefined;
  const cpu = (result) => middle(result, 'serverCpuMs') + middle(result, 'postgresCpuMs');
  const pairs = own.map((result) => [result, rivals.filter(({ query }) => query === result.query)]);
  const fastest = (others) => Math.max(...others.map((other) => middle(other, 'perSecond')));
  const isComplete = rivals.length === own.length * names.length;
  return {
    label: isComplete ? label : rivals[0].label,
    isComplete,
    speed: pairs.map(([result, others]) => middle(result, 'perSecond') / fastest(others)),
    thrift: pairs.map(([result, others]) => Math.min(...others.map(cpu)) / cpu(result)),
  };
}

function ratiosTable(queries, comparisons) {
  if (comparisons.length === 0) return undefined;
  const row = (label, ratios) => [label, ...[...ratios, geometricMean(ratios)].map((ratio) => fixed(ratio, 2))];
  return table(
    ["Sheaf's requests", ...queries, 'geometric mean'],
    [
      ...comparisons.map(({ label, speed }) => row(`a second, over ${label}`, speed)),
      ...comparisons.map(({ label, thrift }) => row(`a CPU second, over ${label}`, thrift)),
    ],
  );
}

/** A target is judged only when all that it speaks of has run. The means' targets are set for Chinook. */
function judge({ suite, isWholeSuite, peaks }, postgraphile, textbook) {
  if (!isWholeSuite) return [];
  const atLeast = (floor, what, ratio) => verdict(`At least ${floor} times ${what}`, fixed(ratio, 2), ratio >= floor);
  const peak = peaks.find(({ server }) => server === 'sheaf')?.megabytes;
  const hasMeans = suite === 'chinook';
  const hasBoth = postgraphile?.isComplete;
  return [
    hasMeans && hasBoth && atLeast(2, `${postgraphile.label}, geometric mean`, geometricMean(postgraphile.speed)),
    hasBoth && atLeast(1.1, `${postgraphile.label} on each query`, Math.min(...postgraphile.speed)),
    hasMeans && textbook && atLeast(4, `${textbook.label}, geometric mean`, geometricMean(textbook.speed)),
    peak > 0 && verdict('Peak memory under 300 MB', `${fixed(peak)} MB`, peak < 300),
  ].filter(Boolean);
}

export function printComparison(run) {
  const { title, results, peaks, rounds, seconds } = run;
  const postgraphile = ratiosAgainst('the faster PostGraphile', POSTGRAPHILES, results);
  const textbook = ratiosAgainst('the textbook server', ['textbook'], results);
  printSection(
    title,
    `Medians of ${rounds} interleaved rounds of ${seconds} s, with ${CONNECTIONS} connections and a pool of ` +
      `${POOL_SIZE}. CPU times are for one request. Statements after a plus sign are transaction control and settings.`,
    figuresTable(results),
    ratiosTable([...new Set(results.map(({ query }) => query))], [postgraphile, textbook].filter(Boolean)),
    table(
      ['server', 'peak memory, MB'],
      peaks.map(({ label, megabytes }) => [label, fixed(megabytes)]),
    ),
    verdictTable(judge(run, postgraphile, textbook)),
  );
}
