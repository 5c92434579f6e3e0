import type { GraphQLSchema } from 'graphql';
import { printPublicSchema } from '../schema/print.js';
import { projectOf } from './load-schema.js';
import { serverTypes } from './server-types.js';

/** Each type is TypeScript, or `module#Name` with the module as the generated file would import it. */
export interface PluginOptions {
  /** The resolvers' third argument. Default: Sheaf's `Context`. */
  readonly contextType?: string | undefined;
  /** The types of the SDL's own scalars. Default: `unknown`. */
  readonly scalars?: Readonly<Record<string, string | { readonly input: string; readonly output: string }>> | undefined;
  /** What resolvers give, and get as the parent, for types that have no table. */
  readonly mappers?: Readonly<Record<string, string>> | undefined;
}

/** A GraphQL Code Generator plugin. It writes the public SDL to a `.graphql` file, and the server's types to any other. */
export function plugin(
  schema: GraphQLSchema,
  _documents: unknown,
  options: PluginOptions,
  info?: { readonly outputFile?: string | undefined },
): string {
  const project = projectOf(schema);
  const wantsSdl = /\.(graphqls?|gql)$/i.test(info?.outputFile ?? '');
  return wantsSdl ? printPublicSchema(project.engine.schema) : serverTypes(project, options);
}
