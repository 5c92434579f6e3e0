import type { FormattedExecutionResult } from 'graphql';
import { createClient, type Sink } from 'graphql-ws';
import type { Trace } from './trace.js';

export interface Request {
  readonly params: { query: string; operationName?: string | null; variables?: Record<string, unknown> };
  readonly headers: Record<string, string>;
}

export type Result = FormattedExecutionResult<Record<string, unknown>, { sheaf?: Trace }>;

/** A number that a double would change is shown as the server wrote it. */
function keepDigits(_key: string, value: unknown, context?: { source?: string }): unknown {
  if (typeof value !== 'number' || !context?.source || context.source === String(value)) return value;
  return JSON.rawJSON?.(context.source) ?? value;
}

export async function post(url: URL, request: Request, trace?: 'statements' | 'explain'): Promise<Result> {
  const headers = new Headers({ accept: 'application/json', 'content-type': 'application/json' });
  for (const [name, value] of Object.entries(request.headers)) headers.set(name, value);
  if (trace) headers.set('x-sheaf-trace', trace);
  const response = await fetch(url, { method: 'POST', headers, body: JSON.stringify(request.params) }).catch(() => {});
  if (!response) return { errors: [{ message: `Cannot reach ${url}. Is the server running?` }] };
  try {
    return JSON.parse(await response.text(), keepDigits);
  } catch {
    return { errors: [{ message: `${url} answered with status ${response.status} and no JSON.` }] };
  }
}

function socketFailure(url: URL, error: unknown): unknown {
  if (error instanceof CloseEvent) {
    return { message: `The connection closed with code ${error.code}. ${error.reason}`.trim() };
  }
  return error instanceof Event ? { message: `Cannot open a WebSocket to ${url}.` } : error;
}

/** Each subscription has its own socket, as a connection's parameters are fixed and the headers may have changed. */
export function subscribe(url: URL, { params, headers }: Request, sink: Sink<unknown>): () => void {
  const client = createClient({
    url: url.href.replace(/^http/, 'ws'),
    connectionParams: headers,
    // Reconnecting in silence would hide the events missed meanwhile.
    retryAttempts: 0,
    jsonMessageReviver: keepDigits,
  });
  return client.subscribe(params, { ...sink, error: (error) => sink.error(socketFailure(url, error)) });
}
