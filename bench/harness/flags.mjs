import { parseArgs } from 'node:util';

/** Each flag is `{ value, help, default? }`. With `--help` it prints them and gives nothing. */
export function readFlags(usage, flags) {
  const options = Object.fromEntries(Object.keys(flags).map((name) => [name, { type: 'string' }]));
  const { values } = parseArgs({ options: { ...options, help: { type: 'boolean' } } });
  if (values.help) {
    const lines = Object.entries(flags).map(([name, flag]) => {
      const ending = flag.default === undefined ? '' : ` (default: ${flag.default})`;
      return `  ${`--${name} ${flag.value}`.padEnd(18)}${flag.help}${ending}`;
    });
    console.log([usage, '', ...lines].join('\n'));
    return undefined;
  }
  return Object.fromEntries(
    Object.entries(flags).map(([name, flag]) => [name, parse(name, flag, values[name] ?? flag.default)]),
  );
}

/** `N` is a whole number, `X` any number, and `a,b` a list. */
function parse(name, { value }, text) {
  if (text === undefined) return undefined;
  if (value === 'a,b') return [...new Set(text.split(','))];
  if (value !== 'N' && value !== 'X') return text;
  const number = Number(text);
  if (number > 0 && (value === 'N' ? Number.isInteger(number) : Number.isFinite(number))) return number;
  throw new Error(`--${name} must be a ${value === 'N' ? 'whole ' : ''}number above 0, not "${text}".`);
}

/** The entries that a list flag names, or all of them when it is not given. */
export function pick(flag, names, choices) {
  const known = Object.keys(choices);
  const unknown = names?.find((name) => !known.includes(name));
  if (unknown !== undefined) throw new Error(`--${flag} has no "${unknown}". Choose from ${known.join(', ')}.`);
  return (names ?? known).map((name) => ({ name, ...choices[name] }));
}
