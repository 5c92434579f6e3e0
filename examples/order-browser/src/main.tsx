import { ApolloClient, HttpLink, InMemoryCache } from '@apollo/client';
import { ApolloProvider } from '@apollo/client/react';
import { relayStylePagination } from '@apollo/client/utilities';
import { createRoot } from 'react-dom/client';
import { OrderList } from './order-list.js';

const client = new ApolloClient({
  link: new HttpLink({ uri: '/graphql' }),
  cache: new InMemoryCache({ typePolicies: { Query: { fields: { ordersConnection: relayStylePagination() } } } }),
});

const container = document.getElementById('app');
if (!container) throw new Error('The page has no #app.');

createRoot(container).render(
  <ApolloProvider client={client}>
    <main>
      <h1>Orders</h1>
      <OrderList />
    </main>
  </ApolloProvider>,
);
