import { startCluster } from './cluster.js';

/** Starts the suite's server, unless `TEST_DATABASE_URL` names one. Workers inherit the variable. */
export default async function setup() {
  if (process.env.TEST_DATABASE_URL) return undefined;
  const cluster = await startCluster();
  process.env.TEST_DATABASE_URL = cluster.url;
  return () => cluster.destroy();
}
