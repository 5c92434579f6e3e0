import type { ColumnField, NestedField } from './model.js';
import { fieldOfColumn } from './values.js';

/**
 * The fields by which a nested write names a child: its key, less what the parent already gives.
 * Undefined when the child has no key, or one that clients cannot see.
 */
export function nestedKey(field: NestedField): readonly ColumnField[] | undefined {
  const { target, to, junction } = field.rows.relation;
  if (target.key.length === 0) return undefined;
  if (field.kind === 'one' && !junction) return [];
  const own = junction ? target.key : target.key.filter((value) => !to.includes(value));
  const fields = own.flatMap((value) => fieldOfColumn(target, value) ?? []).filter(({ hidden }) => !hidden);
  return fields.length === own.length ? fields : undefined;
}

/** What can be done to a relation's children as their parent is created or updated. */
export function nestedMembers(field: NestedField, action: 'create' | 'update'): readonly string[] {
  const members = field.rows.relation.junction ? ['add', 'remove'] : ['create', 'update', 'delete'];
  return action === 'update' && nestedKey(field) ? members : members.slice(0, 1);
}

/** `patch`, unless a key has that name. */
export function patchName(keyNames: readonly string[]): string {
  let name = 'patch';
  while (keyNames.includes(name)) name += '_';
  return name;
}
