import { ExactNumber } from '../db/exact-json.js';
import { type Limits, limitExceeded } from '../loaders/limits.js';

function checkDepth(value: unknown, limits: Limits, depth: number, inList: boolean): void {
  if (typeof value !== 'object' || value === null || value instanceof ExactNumber) return;
  const isList = Array.isArray(value);
  const level = isList && !inList ? depth : depth + 1;
  if (level > limits.depth) throw limitExceeded(limits, 'depth', 'A variable is nested too deeply');
  for (const item of isList ? value : Object.values(value)) checkDepth(item, limits, level, isList);
}

/** Counts levels as they are counted in literals, before coercion recurses through them. */
export function checkVariables(variables: Readonly<Record<string, unknown>>, limits: Limits): void {
  for (const value of Object.values(variables)) checkDepth(value, limits, 0, false);
}
