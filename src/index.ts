export { serve } from './cli/serving.js';
export { main, terminal } from './cli/terminal.js';
export { connect, type DatabaseSource } from './db/connect.js';
export type { Database, PoolOptions } from './db/database.js';
export { type ErrorCode, SetupError, SheafError } from './db/errors.js';
export { ExactNumber } from './db/exact-json.js';
export { kyselyFor } from './db/kysely.js';
export type { Caller, Condition, ConditionInput, RowScope } from './loaders/access.js';
export type { Limits } from './loaders/limits.js';
export type {
  BatchResolver,
  Change,
  Context,
  Hooks,
  Key,
  ListArguments,
  Reader,
  ReadOptions,
  Resolver,
  Rule,
  WriteOptions,
  Writer,
} from './resolvers/config.js';
export {
  type AuthConfig,
  type Config,
  type CorsConfig,
  type DatabasesConfig,
  defineConfig,
  type Identity,
  type PlaygroundTab,
  type SchemaSource,
} from './server/config.js';
export type { Handler } from './server/handler.js';
export type { Reporter } from './server/service.js';
export { createSheaf, type Listening, type Sheaf } from './server/sheaf.js';
export type { Upgrade } from './server/sockets.js';
