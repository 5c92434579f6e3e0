import { recall, remember } from './storage.js';

export interface Tab {
  readonly query: string;
  readonly variables?: string | null;
}

const offeredKey = 'sheaf:offeredTabs';

const contentOf = ({ query, variables }: Tab): string => JSON.stringify([query, variables || null]);

function storedTab({ query, variables = null }: Tab, index: number): Tab & Record<string, string | null> {
  const title = /^\s*(?:query|mutation|subscription)\s+(\w+)/m.exec(query)?.[1] ?? '<untitled>';
  return { id: `${Date.now()}-${index}`, title, query, variables, headers: null, operationName: null, response: null };
}

/**
 * GraphiQL shows its default tabs only while it has stored nothing, but one origin, such as localhost:4000, serves
 * many projects in turn. So when the server's tabs change they replace its earlier ones, and edited tabs stay.
 */
export function offerTabs(tabs: readonly Tab[]): void {
  const offered = tabs.map(contentOf);
  const before = recall(offeredKey);
  const [first] = tabs;
  if (!first || JSON.stringify(before) === JSON.stringify(offered)) return;
  const examples = new Set([...offered, ...(Array.isArray(before) ? before : [])]);
  const stored = (recall('graphiql:tabState') as { tabs?: Tab[] } | null)?.tabs ?? [];
  const own = stored.filter((tab) => !examples.has(contentOf(tab)));
  remember('graphiql:tabState', JSON.stringify({ activeTabIndex: 0, tabs: [...tabs.map(storedTab), ...own] }));
  remember('graphiql:query', first.query);
  remember('graphiql:variables', first.variables ?? '');
  remember(offeredKey, JSON.stringify(offered));
}
