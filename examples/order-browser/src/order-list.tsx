import { useQuery } from '@apollo/client/react';
import { type ReactElement, useState } from 'react';
import { OrderPageDocument, type OrderPageQuery } from '../generated/graphql.js';
import { OrderLines } from './order-lines.js';

type Order = OrderPageQuery['ordersConnection']['edges'][number]['node'];

function OrderItem({ order }: { readonly order: Order }): ReactElement {
  const [isOpen, setOpen] = useState(false);
  return (
    <details aria-label={`Order ${order.id}`} onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>
        <span>#{order.id}</span>
        <span>{order.customer.displayName}</span>
        <span data-status={order.status}>{order.status.toLowerCase()}</span>
        <span>{order.lineCount === 1 ? '1 line' : `${order.lineCount} lines`}</span>
        <span>{order.total}</span>
      </summary>
      {isOpen && <OrderLines orderId={order.id} />}
    </details>
  );
}

export function OrderList(): ReactElement {
  const { data, error, loading, fetchMore } = useQuery(OrderPageDocument);
  const [pageError, setPageError] = useState<Error>();
  if (!data) return error ? <p role="alert">{error.message}</p> : <p>Loading…</p>;
  const { edges, pageInfo, totalCount } = data.ordersConnection;

  function showMore(): void {
    setPageError(undefined);
    fetchMore({ variables: { after: pageInfo.endCursor } }).catch(setPageError);
  }

  return (
    <>
      {edges.map(({ node }) => (
        <OrderItem key={node.id} order={node} />
      ))}
      {pageError && <p role="alert">{pageError.message}</p>}
      <footer>
        <span role="status">
          {edges.length} of {totalCount}
        </span>
        {pageInfo.hasNextPage && (
          <button type="button" disabled={loading} onClick={showMore}>
            Show more
          </button>
        )}
      </footer>
    </>
  );
}
