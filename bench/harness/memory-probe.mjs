// Loaded into the server with --import, only when memory is sampled.
process.on('message', () => {
  globalThis.gc();
  const { rss, heapUsed, external } = process.memoryUsage();
  process.send({ rss: rss / 1e6, heap: (heapUsed + external) / 1e6 });
});
process.channel.unref();
