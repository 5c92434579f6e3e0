import { useQuery } from '@apollo/client/react';
import type { ReactElement } from 'react';
import { OrderLinesDocument } from '../generated/graphql.js';
import { AddLine } from './add-line.js';

export function OrderLines({ orderId }: { readonly orderId: number }): ReactElement {
  const { data, error } = useQuery(OrderLinesDocument, { variables: { id: orderId } });
  if (error) return <p role="alert">{error.message}</p>;
  if (!data) return <p>Loading…</p>;
  if (!data.order) return <p role="alert">This order no longer exists.</p>;
  return (
    <>
      <table>
        <thead>
          <tr>
            <th>Product</th>
            <th>Quantity</th>
            <th>Price</th>
            <th>Amount</th>
          </tr>
        </thead>
        <tbody>
          {data.order.lines.map(({ id, product, quantity, unitPrice, amount }) => (
            <tr key={id}>
              <td>{product.name}</td>
              <td>{quantity}</td>
              <td>{unitPrice}</td>
              <td>{amount}</td>
            </tr>
          ))}
        </tbody>
      </table>
      <AddLine orderId={orderId} />
    </>
  );
}
