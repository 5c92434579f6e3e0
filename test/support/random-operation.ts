import {
  type GraphQLCompositeType,
  type GraphQLSchema,
  getNamedType,
  isAbstractType,
  isCompositeType,
  isUnionType,
} from 'graphql';

/** A valid query with aliases, repeated fields, fragments, and `@skip` and `@include` on two variables. */
export function randomOperation(schema: GraphQLSchema, seed: number) {
  let state = seed + 1;
  const below = (bound: number) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    return (state >>> 8) % bound;
  };
  const pick = <T>(items: readonly T[]) => items[below(items.length)] as T;
  const fragments: { name: string; type: GraphQLCompositeType; depth: number; text: string }[] = [];
  const directive = () =>
    below(5) > 0
      ? ''
      : pick([' @skip(if: $a)', ' @include(if: $b)', ' @skip(if: false)', ' @skip(if: $b) @include(if: $a)']);

  function selection(type: GraphQLCompositeType, depth: number): string {
    const related = isAbstractType(type) ? [type, ...schema.getPossibleTypes(type)] : [type, ...type.getInterfaces()];
    const fields = isUnionType(type) ? [] : Object.values(type.getFields());
    const open = fields.filter((field) => depth > 0 || !isCompositeType(getNamedType(field.type)));
    const parts = Array.from({ length: 1 + below(4) }, () => {
      const roll = below(10);
      if (roll === 0 || (open.length === 0 && depth === 0)) return `__typename${directive()}`;
      if ((roll < 3 || open.length === 0) && depth > 0) {
        const on = pick(related);
        if (below(2)) return `... on ${on.name}${directive()} ${selection(on, depth - 1)}`;
        let fragment = fragments.find((known) => known.type === on && known.depth < depth && below(2));
        if (!fragment) {
          const text = selection(on, depth - 1);
          fragment = { name: `F${fragments.length}`, type: on, depth: depth - 1, text };
          fragments.push(fragment);
        }
        return `...${fragment.name}${directive()}`;
      }
      const field = pick(open);
      const inner = getNamedType(field.type);
      // An alias spells its field and arguments, so that fields under one key can always be merged.
      const size =
        field.args.find(({ name }) => name === 'first' || name === 'times') && below(3) === 0 ? below(3) : undefined;
      const args =
        size === undefined ? '' : `(${field.args.some(({ name }) => name === 'first') ? 'first' : 'times'}: ${size})`;
      const alias = args || below(4) === 0 ? `${field.name}_${size ?? 'x'}: ` : '';
      return `${alias}${field.name}${args}${directive()}${isCompositeType(inner) ? ` ${selection(inner, depth - 1)}` : ''}`;
    });
    return `{ ${parts.join(' ')} }`;
  }

  const body = selection(schema.getQueryType() as GraphQLCompositeType, 4);
  const text = [
    `query ($a: Boolean!, $b: Boolean = true) { ... @skip(if: $a) @include(if: $b) { __typename } ${body.slice(1)}`,
    ...fragments.map(({ name, type, text: own }) => `fragment ${name} on ${type.name} ${own}`),
  ].join('\n');
  return { text, variables: { a: below(2) === 0, ...(below(2) === 0 && { b: below(2) === 0 }) } };
}
