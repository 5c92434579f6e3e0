import { type ASTNode, type GraphQLSchema, isIntrospectionType, Kind, type SelectionSetNode } from 'graphql';
import { LRUCache } from 'lru-cache';
import type { Table } from '../db/catalog.js';
import type { RowScope } from '../loaders/access.js';
import { defaultLimits, type Limits } from '../loaders/limits.js';
import { createStatementCache, type StatementCache } from '../loaders/loaders.js';
import type { BoundType, Field, Model } from '../schema/model.js';
import { type Needs, parseSelection } from '../schema/needs.js';
import { Mismatch } from '../schema/problems.js';
import { didYouMean } from '../schema/suggest.js';
import { columnFields } from '../schema/values.js';
import type { Watch } from '../schema/watches.js';
import type { EngineConfig } from './config.js';
import { type FetchPlan, planFetch } from './fetch-plan.js';
import type { FieldResolver } from './field-resolver.js';
import { aggregateResolver, aggregatesResolver } from './fields/aggregate.js';
import { changesResolver } from './fields/changes.js';
import { computedResolver, metaResolver } from './fields/computed.js';
import { connectionResolver } from './fields/connection.js';
import { entitiesResolver, externalResolver, serviceResolver } from './fields/entities.js';
import { propertyResolver } from './fields/generated.js';
import { nodeIdResolver, nodeResolver } from './fields/node.js';
import { callResolver, choiceResolver, findResolver, listResolver, oneResolver } from './fields/relation.js';
import { valueResolver } from './fields/value.js';
import { writeResolver } from './fields/write.js';
import type { ResolverOf } from './plan.js';

export interface RuntimeParts {
  readonly model: Model;
  readonly config: EngineConfig;
  readonly schema: GraphQLSchema;
  /** With hidden fields. Built on first use, since many schemas never need it. */
  readonly fullSchema: () => GraphQLSchema;
  readonly needs: Needs;
  readonly watches: ReadonlyMap<Table, readonly Watch[]>;
}

/** What a resolver with no `@needs` gets of its row. */
function allColumns(type: BoundType): SelectionSetNode {
  const selections = columnFields(type).map(
    ({ name }) => ({ kind: Kind.FIELD, name: { kind: Kind.NAME, value: name } }) as const,
  );
  return { kind: Kind.SELECTION_SET, selections };
}

/** All that the requests to one schema share. It holds plans and compiled statements, and never a row. */
export class Runtime {
  readonly model: Model;
  readonly config: EngineConfig;
  readonly limits: Limits;
  readonly scopes: ReadonlyMap<BoundType, RowScope>;
  readonly statements: StatementCache = createStatementCache();
  readonly #resolvers = new Map<string, FieldResolver>();
  readonly #fetchPlans = new LRUCache<string, FetchPlan>({ max: 500 });

  constructor(readonly parts: RuntimeParts) {
    this.model = parts.model;
    this.config = parts.config;
    const limits = Object.entries(parts.config.limits ?? {}).filter(([, value]) => value !== undefined);
    this.limits = { ...defaultLimits, ...Object.fromEntries(limits) };
    const scopes = Object.entries(parts.config.scopes ?? {});
    this.scopes = new Map(scopes.flatMap(([name, scope]) => (scope ? [[this.typeNamed(name), scope] as const] : [])));
  }

  typeNamed(name: string): BoundType {
    const type = this.model.types.get(name);
    if (!type)
      throw new Error(`"${name}" is not a type that is bound to a table.${didYouMean(name, this.model.types.keys())}`);
    return type;
  }

  readonly resolverOf: ResolverOf = (type, definition) => {
    const coordinate = `${type.name}.${definition.name}`;
    let resolver = this.#resolvers.get(coordinate);
    if (!resolver) {
      const field = this.model.fields.get(type.name)?.get(definition.name);
      const isMeta = definition.name.startsWith('__') || isIntrospectionType(type);
      resolver = field
        ? this.#resolverFor(field)
        : isMeta
          ? metaResolver(definition.resolve)
          : propertyResolver(definition.name);
      this.#resolvers.set(coordinate, resolver);
    }
    return resolver;
  };

  #resolverFor(field: Field): FieldResolver {
    switch (field.kind) {
      case 'value':
        return valueResolver(field);
      case 'one':
        return oneResolver(this.model, field);
      case 'list':
        return listResolver(this.model, field);
      case 'find':
        return findResolver(this.model, field);
      case 'choice':
        return choiceResolver(this.model, field);
      case 'call':
        return callResolver(field);
      case 'connection':
        return connectionResolver(this.model, field);
      case 'aggregate':
        return aggregateResolver(this.model, field);
      case 'aggregates':
        return aggregatesResolver(this.model, field);
      case 'computed':
        return computedResolver(this, field);
      case 'changes':
        return changesResolver(this.model, field);
      case 'nodeId':
        return nodeIdResolver(this.model, field);
      case 'node':
        return nodeResolver(this.model, field);
      case 'entities':
        return entitiesResolver(this.model, field);
      case 'external':
        return externalResolver(field);
      case 'service':
        return serviceResolver(this.model, this.parts.schema, field);
      case 'write':
        return writeResolver(this.model, field);
    }
  }

  /** The plan of a `@needs` or `@rule` directive, or with none that of the type's columns. */
  fetchPlanOf(type: BoundType, directive: ASTNode | undefined): FetchPlan {
    const selectionSet = (directive && this.parts.needs.of(type.name, directive)) ?? allColumns(type);
    return planFetch(this.parts.fullSchema(), this.resolverOf, type, selectionSet);
  }

  /** The plan of a selection that business code wrote. */
  fetchPlanFor(type: BoundType, fields: string): FetchPlan {
    const key = `${type.name} ${fields}`;
    let plan = this.#fetchPlans.get(key);
    if (plan) return plan;
    const schema = this.parts.fullSchema();
    try {
      plan = planFetch(schema, this.resolverOf, type, parseSelection(schema, type.name, fields));
    } catch (error) {
      throw error instanceof Mismatch ? new Error(`A read of ${type.name} ${error.message}`) : error;
    }
    this.#fetchPlans.set(key, plan);
    return plan;
  }
}
