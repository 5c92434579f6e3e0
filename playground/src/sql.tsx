import type { ReactElement } from 'react';

// Quoted text comes first, so that nothing inside it is taken for a keyword or a bracket.
const token =
  /(?<name>"(?:[^"]|"")*")|(?<text>'(?:[^']|'')*')|(?<parameter>\$\d+)|(?<clause>\b(?:select|(?<!distinct )from|where|(?:(?:left|inner|cross) )?join|(?:group|order) by|having|limit|union|values|set|returning)\b)|(?<word>[a-z_]+\b(?!\.))|\w+|./gis;

/** Breaks lines before clauses and adds colour. Only white space changes, so a copy still runs. */
export function Sql({ text }: { readonly text: string }): ReactElement {
  const parts: (ReactElement | string)[] = [];
  // For each open bracket, whether it holds a subquery rather than, say, a function's arguments.
  const brackets: boolean[] = [];
  for (const { 0: source, index, groups = {} } of text.matchAll(token)) {
    const kind = Object.keys(groups).find((name) => groups[name] !== undefined);
    if (source === '(')
      brackets.push(/^\s*(select|with|insert|update|delete)\b/i.test(text.slice(index + 1, index + 12)));
    if (source === ')') brackets.pop();
    if (kind === 'clause' && index > 0 && brackets.at(-1) !== false) {
      parts.push(`\n${'  '.repeat(brackets.filter(Boolean).length)}`);
    }
    parts.push(
      kind ? (
        <span key={index} data-token={kind}>
          {source}
        </span>
      ) : (
        source
      ),
    );
  }
  return <pre className="sheaf-sql">{parts}</pre>;
}
