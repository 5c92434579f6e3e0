export interface StarterFile {
  readonly name: string;
  readonly text: string;
}

const config: string = `import { defineConfig } from 'sheafql';
// Codegen writes this file. Only its types are used, so Sheaf runs before it exists.
import type { Resolvers } from './generated/server.js';

// A function for each field that you add to the schema with @needs.
const resolvers: Resolvers = {};

export default defineConfig({ resolvers });
`;

/** What `sheaf init --starter` writes beside the schema. */
export function starterFiles(): readonly StarterFile[] {
  return [{ name: 'sheaf.config.ts', text: config }];
}
