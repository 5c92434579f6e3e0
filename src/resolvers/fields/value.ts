import { getNamedType, getNullableType, isListType } from 'graphql';
import type { Codec } from '../../db/codecs.js';
import type { Text } from '../../db/database.js';
import type { Row } from '../../loaders/row.js';
import type { ValueField } from '../../schema/model.js';
import { asError, type FieldResolver } from '../field-resolver.js';

/** Scalars whose `serialize` has nothing to add to a decoded value. Float is not one: it must refuse NaN. */
const decodedAsSerialized: readonly string[] = [
  'Int',
  'String',
  'ID',
  'Boolean',
  'BigInt',
  'Decimal',
  'DateTime',
  'LocalDateTime',
  'Date',
  'UUID',
  'Bytes',
];

export function decoded(codec: Codec, text: Text | undefined): unknown {
  try {
    return text === null || text === undefined ? null : codec.decode(text);
  } catch (error) {
    return asError(error);
  }
}

function finite(coordinate: string, value: unknown): unknown {
  return typeof value === 'number' && !Number.isFinite(value)
    ? new Error(`${coordinate} is ${value}, which Float cannot represent. Declare it as Decimal.`)
    : value;
}

export function valueResolver({ value, codec, guards, definition, coordinate }: ValueField): FieldResolver {
  const { slot } = value;
  const { decode } = codec;
  const isFinal =
    !isListType(getNullableType(definition.type)) && decodedAsSerialized.includes(getNamedType(definition.type).name);
  const isFloat = String(getNullableType(definition.type)) === 'Float';
  const direct = (row: Row): unknown => {
    const text = row[slot] as Text;
    return text === null ? null : decode(text);
  };
  return {
    guards,
    reads: () => [value],
    statements: () => 0,
    resolve(rows, { walk }) {
      const values = (rows as readonly Row[]).map((row) => decoded(codec, row[slot]));
      return isFloat && !walk.trusted ? values.map((number) => finite(coordinate, number)) : values;
    },
    direct: isFinal && guards.length === 0 ? direct : undefined,
  };
}
