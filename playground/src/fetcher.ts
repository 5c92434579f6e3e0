import type { GraphiQLProps } from 'graphiql';
import { type ExecutionResult, getOperationAST, type OperationDefinitionNode, parse } from 'graphql';
import type { Sink } from 'graphql-ws';
import type { Run, Runs } from './runs.js';
import type { Trace } from './trace.js';
import { post, type Request, type Result, subscribe } from './transport.js';

type Fetcher = GraphiQLProps['fetcher'];
type Report = (run: Run) => void;

let runCount = 0;

// GraphiQL's types ask for GraphQLError instances, but it only prints them.
const forDisplay = (result: Promise<Result>): Promise<ExecutionResult> => result as Promise<ExecutionResult>;

/** Read from the text being sent: GraphiQL's syntax tree and operation name lag behind typing and tab changes. */
function operationIn({ query, operationName }: Request['params']): OperationDefinitionNode | undefined {
  try {
    const document = parse(query);
    return getOperationAST(document) ?? getOperationAST(document, operationName) ?? undefined;
  } catch {
    return undefined;
  }
}

async function explain(url: URL, request: Request): Promise<Trace> {
  const { errors, extensions } = await post(url, request, 'explain');
  if (extensions?.sheaf?.statements.some(({ plan }) => plan !== undefined)) return extensions.sheaf;
  throw new Error(errors?.[0]?.message ?? 'The server sent no plans.');
}

async function runTraced(url: URL, request: Request, isQuery: boolean, report: Report): Promise<Result> {
  const { extensions, ...result } = await post(url, request, 'statements').catch(
    (error: Error): Result => ({ errors: [{ message: `Request not sent. ${error.message}` }] }),
  );
  const { sheaf: trace, ...others } = extensions ?? {};
  if (!trace) report({ state: 'untraced' });
  else report({ state: 'traced', id: ++runCount, trace, explain: isQuery ? () => explain(url, request) : undefined });
  return Object.keys(others).length > 0 ? { ...result, extensions: others } : result;
}

function listen(url: URL, request: Request, report: Report, observer: Sink<unknown>): { unsubscribe(): void } {
  let events = 0;
  report({ state: 'subscribed', events });
  const unsubscribe = subscribe(url, request, {
    next(result) {
      report({ state: 'subscribed', events: ++events });
      observer.next(result);
    },
    error(error) {
      report({ state: 'unsubscribed', events });
      observer.error(error);
    },
    complete() {
      report({ state: 'unsubscribed', events });
      observer.complete();
    },
  });
  return { unsubscribe };
}

export function createFetcher(url: URL, runs: Runs): Fetcher {
  return (params, options = {}) => {
    const operation = operationIn(params);
    const operationName = operation ? operation.name?.value : params.operationName;
    const request: Request = { params: { ...params, operationName }, headers: options.headers ?? {} };
    // GraphiQL passes this option for what the user runs, and leaves it out of its own introspection.
    if (!('documentAST' in options)) return forDisplay(post(url, request));
    const type = operation?.operation;
    const report = runs.begin();
    if (type !== 'subscription') return forDisplay(runTraced(url, request, type === 'query', report));
    return { subscribe: (observer: unknown) => listen(url, request, report, observer as Sink<unknown>) };
  };
}
