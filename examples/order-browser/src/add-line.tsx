import { useMutation, useQuery } from '@apollo/client/react';
import type { ReactElement, SubmitEvent } from 'react';
import { AddLineDocument, ProductsDocument } from '../generated/graphql.js';

/** The form knows none of the shop's rules: the server judges each change, and its message is written for people. */
export function AddLine({ orderId }: { readonly orderId: number }): ReactElement {
  const products = useQuery(ProductsDocument);
  const [addLine, added] = useMutation(AddLineDocument, { errorPolicy: 'all' });
  const error = added.error ?? products.error;

  function submit(event: SubmitEvent<HTMLFormElement>): void {
    event.preventDefault();
    const form = new FormData(event.currentTarget);
    const line = { productId: Number(form.get('product')), quantity: Number(form.get('quantity')) };
    void addLine({ variables: { orderId, ...line } });
  }

  return (
    <form onSubmit={submit}>
      <select name="product" aria-label="Product" required>
        {products.data?.products.map(({ id, name, price }) => (
          <option key={id} value={id}>
            {name} ({price})
          </option>
        ))}
      </select>
      <input name="quantity" aria-label="Quantity" type="number" min={1} defaultValue={1} required />
      <button type="submit" disabled={added.loading || !products.data}>
        Add line
      </button>
      {error && <p role="alert">{error.message}</p>}
    </form>
  );
}
