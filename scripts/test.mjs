import { ready } from './ready.mjs';

// Vitest keeps a NODE_ENV that is already set, and production turns off much of what the tests are about.
process.env.NODE_ENV = 'test';
await ready();
await import('../node_modules/vitest/vitest.mjs');
