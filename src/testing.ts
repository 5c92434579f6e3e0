export type { StatementTrace } from './resolvers/operation.js';
export { createTestClient, type RunOptions, type RunResult, type TestClient } from './server/in-process.js';
