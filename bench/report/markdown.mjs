export function fixed(value, digits = 0) {
  if (!Number.isFinite(value)) return '–';
  return value.toLocaleString('en-US', { minimumFractionDigits: digits, maximumFractionDigits: digits });
}

/** The first `textColumns` are aligned left, and the rest right. */
export function table(headings, rows, textColumns = 1) {
  const rule = headings.map((_, index) => (index < textColumns ? '---' : '--:'));
  return [headings, rule, ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}

export function verdict(target, measured, isMet) {
  return { target, measured, isMet };
}

export function verdictTable(verdicts) {
  if (verdicts.length === 0) return undefined;
  const rows = verdicts.map(({ target, measured, isMet }) => [target, measured, isMet ? 'met' : '**missed**']);
  return table(['target', 'measured', 'result'], rows, 3);
}

export function printSection(title, ...blocks) {
  console.log(`${[`## ${title}`, ...blocks.filter(Boolean)].join('\n\n')}\n`);
}
