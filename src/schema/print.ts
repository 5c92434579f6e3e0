import { type GraphQLSchema, printSchema } from 'graphql';

/** The SDL that clients see, for their code generators. */
export function printPublicSchema(schema: GraphQLSchema): string {
  return `${printSchema(schema)}\n`;
}
