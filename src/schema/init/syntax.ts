import { Kind, parseValue, print } from 'graphql';

export type DirectiveArguments = Readonly<Record<string, string | readonly string[] | undefined>>;

function string(value: string): string {
  return print({ kind: Kind.STRING, value });
}

/** A directive with a space before it, or nothing when no argument is given. */
export function directive(name: string, given: DirectiveArguments): string {
  const parts = Object.entries(given).flatMap(([key, value]) => {
    if (value === undefined) return [];
    return `${key}: ${typeof value === 'string' ? string(value) : `[${value.map(string).join(', ')}]`}`;
  });
  return parts.length > 0 ? ` @${name}(${parts.join(', ')})` : '';
}

function indent(text: string): string {
  return text
    .split('\n')
    .map((line) => line && `  ${line}`)
    .join('\n');
}

function description(comment: string): string {
  if (!comment.includes('\n') || /(?!\n)\p{Cc}/u.test(comment)) return string(comment);
  // A block string loses blank lines at its ends and common indentation, so it is used only if it reads back the same.
  const block = `"""\n${comment.replaceAll('"""', '\\"""')}\n"""`;
  const parsed = parseValue(indent(block));
  return parsed.kind === Kind.STRING && parsed.value === comment ? block : string(comment);
}

export function described(comment: string | undefined, text: string): string {
  return comment ? `${description(comment)}\n${text}` : text;
}

export function definition(head: string, members: readonly string[]): string {
  return `${head} {\n${indent(members.join('\n'))}\n}`;
}
