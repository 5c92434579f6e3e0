import {
  type GraphQLField,
  type GraphQLInterfaceType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  getNamedType,
  isAbstractType,
  isEnumType,
  isInterfaceType,
  isLeafType,
  isObjectType,
} from 'graphql';
import { type Declared, directiveNodes, hasDirective } from '../source.js';
import { type Binding, isRoot } from './binding.js';

type Parent = GraphQLObjectType | GraphQLInterfaceType;
type Definition = GraphQLField<unknown, unknown>;

/** For each directive, why it would do nothing where it stands, or something falsy if it belongs there. */
type Verdicts = Readonly<Record<string, string | false | undefined>>;

/** Origins that give no list of rows, for `@list` to act on. */
const unlisted = ['column', 'sql', 'find', 'aggregate', 'pick', 'create', 'update', 'delete', 'changes', 'node'];

/** Whether a type's objects are rows, or may be once its faults are mended. */
function holdsRows(binding: Binding, type: GraphQLNamedType): boolean {
  if (binding.types.has(type.name) || binding.failed.has(type.name)) return true;
  return isInterfaceType(type) && binding.schema.getPossibleTypes(type).some((own) => holdsRows(binding, own));
}

function typeVerdicts(binding: Binding, type: GraphQLNamedType): Verdicts {
  const root = isRoot(binding.schema, type) && `${type.name} is a root type`;
  const bound = binding.types.get(type.name);
  const variant = bound?.variant && `its table is that of ${bound.abstractTypes[0]?.name}`;
  return {
    table: root || variant,
    plain: root || variant || (hasDirective(type, 'table') && 'the type has a @table'),
    hidden: root,
  };
}

function fieldVerdicts(binding: Binding, parent: Parent, field: Definition): Verdicts {
  const has = (name: string): boolean => hasDirective(field, name);
  const result = getNamedType(field.type);
  const unbound = !holdsRows(binding, parent) && `${parent.name} is bound to no table`;
  const origin = unlisted.find(has) ?? (isLeafType(result) && has('function') ? 'function' : undefined);
  const isChoice = isAbstractType(result) && !binding.types.has(result.name) && !origin && !has('function');
  const isColumn = isLeafType(result) && !['sql', 'function', 'aggregate', 'needs'].some(has);
  return {
    list: origin && `with @${origin} the field is no list of rows`,
    discriminator: unbound || (!isChoice && 'the field is no relation to several tables'),
    nested: unbound,
    version: unbound,
    readOnly: unbound || (!isColumn && 'only columns are in inputs') || (has('writeOnly') && 'the field is @writeOnly'),
  };
}

/** The enums that stand for database values somewhere: as a column, an argument or a function's result. */
function storedEnums(binding: Binding, parents: readonly Parent[]): ReadonlySet<GraphQLNamedType> {
  const fields = parents.flatMap((parent) =>
    Object.values(parent.getFields()).filter(
      (field) => holdsRows(binding, parent) || hasDirective(field, 'function') || hasDirective(field, 'aggregate'),
    ),
  );
  return new Set(fields.flatMap((field) => [field, ...field.args]).map(({ type }) => getNamedType(type)));
}

/** A public interface or union would hand a hidden type to clients, who cannot know it. */
function checkHiddenTypes(binding: Binding, type: GraphQLNamedType): void {
  const { schema, problems } = binding;
  if (isAbstractType(type) && (!isInterfaceType(type) || binding.types.has(type.name))) {
    for (const member of schema.getPossibleTypes(type).filter((own) => hasDirective(own, 'hidden'))) {
      problems.error(member.astNode, `${member.name} cannot be @hidden: it is one of the types of ${type.name}.`);
    }
  }
  for (const field of isInterfaceType(type) && !binding.types.has(type.name) ? Object.values(type.getFields()) : []) {
    const result = getNamedType(field.type);
    if (!hasDirective(result, 'hidden') || hasDirective(field, 'hidden')) continue;
    problems.error(field.astNode, `${type.name}.${field.name} returns the hidden ${result.name}. Mark it @hidden too.`);
  }
}

/** Reports the directives that GraphQL allows where they stand, but that would silently do nothing there. */
export function checkPlacement(binding: Binding): void {
  const report = (subject: string, declared: Declared, verdicts: Verdicts): void => {
    for (const [name, reason] of Object.entries(verdicts)) {
      const [node] = reason ? directiveNodes(declared, name) : [];
      if (node) binding.problems.error(node, `@${name} does nothing on ${subject}: ${reason}.`);
    }
  };
  const types = Object.values(binding.schema.getTypeMap()).filter(({ astNode }) => astNode);
  const parents = types.filter((type) => isObjectType(type) || isInterfaceType(type));
  for (const parent of parents) {
    if (isObjectType(parent)) report(parent.name, parent, typeVerdicts(binding, parent));
    for (const field of Object.values(parent.getFields()).filter(({ astNode }) => astNode?.directives?.length)) {
      report(`${parent.name}.${field.name}`, field, fieldVerdicts(binding, parent, field));
    }
  }
  for (const type of types) checkHiddenTypes(binding, type);
  const stored = storedEnums(binding, parents);
  for (const type of types.filter(isEnumType).filter((own) => !stored.has(own))) {
    const value = type.getValues().find((own) => hasDirective(own, 'label'));
    if (value) report(`${type.name}.${value.name}`, value, { label: `no column holds a ${type.name}` });
  }
}
