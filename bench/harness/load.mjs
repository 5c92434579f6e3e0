import { once } from 'node:events';
import { connect } from 'node:net';
import { CONNECTIONS, HEADERS, SILENCE_MS } from './client.mjs';
import { responseReader } from './response-reader.mjs';
import { percentile } from './statistics.mjs';
import { cpuMs } from './usage.mjs';

const readBuffer = Buffer.allocUnsafe(1 << 18);

function encode(port, body) {
  const json = JSON.stringify(body);
  const headers = { host: `127.0.0.1:${port}`, ...HEADERS, 'content-length': Buffer.byteLength(json) };
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
  return Buffer.from(['POST /graphql HTTP/1.1', ...lines, '', json].join('\r\n'));
}

async function openConnection({ port, label, stderr }) {
  const connection = { onResponse() {}, onFailure() {} };
  const callback = responseReader((status, bytes) => connection.onResponse(status, bytes));
  const socket = connect({ host: '127.0.0.1', port, noDelay: true, onread: { buffer: readBuffer, callback } });
  await once(socket, 'connect');
  socket.on('error', (error) => connection.onFailure(error));
  socket.on('close', () => connection.onFailure(new Error(`${label} closed a connection.\n${stderr()}`)));
  return Object.assign(connection, { socket });
}

/** Keeps one request in flight on each connection until the time is up, and gives the latency of each. */
async function drive(label, connections, requests, seconds) {
  const latencies = [];
  const deadline = performance.now() + seconds * 1000;
  let turn = 0;
  const keepBusy = (connection) =>
    new Promise((resolve, reject) => {
      let request;
      let sentAt;
      const send = (now) => {
        request = requests[turn++ % requests.length];
        sentAt = now;
        connection.socket.write(request.message);
      };
      connection.onFailure = reject;
      connection.onResponse = (status, bytes) => {
        if (status !== 200 || bytes !== request.bytes) {
          return reject(new Error(`${label} answered ${status} with ${bytes} bytes, not 200 with ${request.bytes}.`));
        }
        const now = performance.now();
        latencies.push(now - sentAt);
        return now < deadline ? send(now) : resolve();
      };
      send(performance.now());
    });
  const giveUp = () => connections.map(({ onFailure }) => onFailure(new Error(`${label} stopped answering.`)));
  const watchdog = setTimeout(giveUp, seconds * 1000 + SILENCE_MS);
  await Promise.all(connections.map(keepBusy)).finally(() => clearTimeout(watchdog));
  return latencies;
}

async function timeRun(server, requests, { seconds, connections = CONNECTIONS, postgresPid }) {
  const open = await Promise.all(Array.from({ length: connections }, () => openConnection(server)));
  try {
    const before = { server: cpuMs(server.pid), postgres: cpuMs(postgresPid), load: process.cpuUsage() };
    const from = Number(process.hrtime.bigint() / 1000n);
    const latencies = await drive(server.label, open, requests, seconds);
    const to = Number(process.hrtime.bigint() / 1000n);
    const { user, system } = process.cpuUsage(before.load);
    const count = latencies.length;
    return {
      count,
      /** In microseconds of the monotonic clock, which CPU profiles use too. */
      window: { from, to },
      perSecond: (count * 1e6) / (to - from),
      p50: percentile(latencies, 0.5),
      p99: percentile(latencies, 0.99),
      serverCpuMs: (cpuMs(server.pid) - before.server) / count,
      postgresCpuMs: (cpuMs(postgresPid) - before.postgres) / count,
      loadCpuMs: (user + system) / 1000 / count,
    };
  } finally {
    for (const { socket } of open) socket.destroy();
  }
}

/**
 * Sends `cases` in turn, each `{ body, bytes }` with the length of its checked answer. The untimed lead-in lets a
 * server that has been idle reopen its pool and prepare its statements again. It has connections of its own, since
 * one that waits for a slow server to finish the others may be closed as idle.
 */
export async function measure(server, cases, timing) {
  const requests = cases.map(({ body, bytes }) => ({ message: encode(server.port, body), bytes }));
  if (timing.leadIn) await timeRun(server, requests, { ...timing, seconds: timing.leadIn });
  return timeRun(server, requests, timing);
}
