import type { Row } from '../../loaders/row.js';
import type { BoundType } from '../../schema/model.js';
import type { Change, Key, Values, WriteOptions, Writer } from '../config.js';
import { decoded } from '../fields/value.js';
import { columnBinding, givenKey, keyLookup } from '../keys.js';
import type { Operation } from '../operation.js';

function keyObject(type: BoundType, row: Row): Values {
  return Object.fromEntries(
    type.key.map((value) => {
      const { name, codec } = columnBinding(type, value);
      return [name, decoded(codec, row[value.slot])];
    }),
  );
}

/** `context.write`. */
export function createWriter(operation: Operation): Writer {
  const { runtime } = operation;

  async function write<T>(
    typeName: string,
    action: Change['action'],
    values: readonly Values[],
    key?: Key,
    options?: WriteOptions,
  ): Promise<T[]> {
    const type = runtime.typeNamed(typeName);
    const owned = [type, ...(type.variants?.types.values() ?? [])].find(
      (own) => runtime.model.writable.get(own)?.owned,
    );
    if (owned) throw new Error(`${owned.name} is @owned, so write it through its parent.`);
    if (action === 'create' && type.variants)
      throw new Error(`Create one of the types of ${typeName}, not ${typeName} itself.`);
    const row =
      action === 'create'
        ? undefined
        : { by: type.key, key: givenKey(type, keyLookup(type), key as Key), version: options?.version };
    const rows = await operation.writes.write({
      type,
      action,
      values,
      row,
      path: `write.${typeName}`,
      trusted: true,
      unscoped: options?.unscoped,
    });
    return rows.map((written) => keyObject(type, written) as T);
  }

  const one = async <T>(written: Promise<T[]>): Promise<T> => (await written)[0] as T;
  return {
    create: (type, input, options) => one(write(type, 'create', [input], undefined, options)),
    createMany: (type, inputs, options) => write(type, 'create', inputs, undefined, options),
    update: (type, key, patch, options) => one(write(type, 'update', [patch], key, options)),
    delete: (type, key, options) => one(write(type, 'delete', [], key, options)),
  };
}
