import { suggestionList } from 'graphql/jsutils/suggestionList.js';

export function quoted(names: readonly string[]): string {
  return names.map((name) => `"${name}"`).join(', ');
}

/** A sentence to append to a message, with its leading space, or `otherwise` when nothing is close. */
export function didYouMean(name: string, options: Iterable<string>, otherwise: string = ''): string {
  const [closest] = suggestionList(name, [...options]).filter((option) => option !== name);
  if (closest !== undefined) return ` Did you mean "${closest}"?`;
  return otherwise && ` ${otherwise}`;
}
