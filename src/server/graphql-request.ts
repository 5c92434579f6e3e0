import type { IncomingMessage, ServerResponse } from 'node:http';
import { type ApolloServer, HeaderMap } from '@apollo/server';
import { SheafError } from '../db/errors.js';
import { contextOf, type SheafGateway } from './apollo.js';
import { errorFormatter, errorReply, type Reply, unavailable } from './errors.js';
import type { InFlight } from './in-flight.js';
import { admitVisit, openVisit } from './operation.js';
import { readBody } from './read-body.js';
import { send } from './send.js';

export interface Endpoint {
  readonly gateway: SheafGateway;
  readonly apollo: ApolloServer;
  readonly inFlight: InFlight;
}

/** All that Apollo itself reads. Only a user's plugins need the rest. */
const apolloHeaders: readonly string[] = [
  'content-type',
  'accept',
  'apollo-require-preflight',
  'x-apollo-operation-name',
];

function headersFor({ headers }: IncomingMessage, all: boolean): HeaderMap {
  const map = new HeaderMap();
  for (const name of all ? Object.keys(headers) : apolloHeaders) {
    const value = headers[name];
    if (value !== undefined) map.set(name, typeof value === 'string' ? value : value.join(', '));
  }
  return map;
}

/** Reads a request, takes it through Apollo's pipeline, answers it and logs it. */
export async function answerGraphQL(
  { gateway, apollo, inFlight }: Endpoint,
  request: IncomingMessage,
  response: ServerResponse,
  search: string,
): Promise<void> {
  const started = performance.now();
  const { service } = gateway;
  const { config, resources } = service;
  const visit = openVisit(service, request);
  let reply: Reply;
  try {
    if (inFlight.draining) throw unavailable(new SheafError('UNAVAILABLE', 'The server is shutting down.'));
    inFlight.add(response);
    const body = await readBody(request, service.engine.limits);
    const headers = headersFor(request, config.plugins !== undefined);
    const answer = await apollo.executeHTTPGraphQLRequest({
      httpGraphQLRequest: { method: request.method ?? '', headers, search, body },
      context: () => admitVisit(service, visit, request).then(() => contextOf(visit)),
    });
    if (answer.body.kind !== 'complete') throw new Error('Incremental delivery is not supported.');
    // The answer depends on who asks and on what has been written since.
    if (request.method === 'GET' && !answer.headers.has('cache-control'))
      answer.headers.set('cache-control', 'no-store');
    reply = { status: answer.status ?? 200, headers: answer.headers, body: answer.body.string };
  } catch (error) {
    reply = errorReply(error, errorFormatter(resources.log, resources.production));
  }
  if (!response.headersSent) {
    response.setHeader('x-request-id', visit.id);
    if (inFlight.draining) response.setHeader('connection', 'close');
  }
  send(response, reply, config.compression ?? true);
  resources.log.info(
    {
      requestId: visit.id,
      operation: visit.operationName?.slice(0, 200),
      status: reply.status,
      durationMs: Math.round((performance.now() - started) * 10) / 10,
      statements: visit.response?.statementCount ?? 0,
      errors: visit.response?.result.errors?.length,
    },
    'request',
  );
}
