import type { PlaygroundTab } from 'sheafql';
import { demoLogins } from './database/seed.js';

export const tabs: readonly PlaygroundTab[] = [
  {
    query: `# Four statements: orders, customers, lines and products. Try first: 1000.
query Orders {
  orders(first: 50) {
    id
    customer { id }
    lines {
      quantity
      product { name }
    }
  }
}
`,
  },
  {
    query: `# Each computed field declares what it needs, and that is batched too.
query Computed {
  orders(first: 10, where: { overdue: true }) {
    id
    dueOn
    total
    lineCount
    canBeExtended
    cheapestLine { unitPrice }
    customer { displayName }
  }
  overdueTotal
}
`,
  },
  {
    query: `# The filter, the order and the limit apply to each customer, in PostgreSQL.
query Pages($after: String) {
  customersConnection(first: 5, after: $after) {
    totalCount
    pageInfo { hasNextPage endCursor }
    nodes {
      displayName
      ordersAggregate { count }
      orders(first: 3, where: { status: { eq: SHIPPED } }, orderBy: [{ createdAt: DESC }]) {
        id
        createdAt
      }
    }
  }
}
`,
    variables: { after: null },
  },
  {
    query: `# A view, a SQL function, three types in one table, and a relation to either of two tables.
query Catalog {
  bestSellers(first: 3) {
    revenue
    product {
      name
      boughtWith { name }
    }
  }
  searchProducts(words: "quiet", first: 5) {
    name
    category { path }
    ... on Book { author pages }
    ... on Gadget { watts wireless }
    ... on Garment { material sizes }
  }
  notes(first: 3) {
    text
    subject {
      ... on Order { id status }
      ... on Customer { displayName }
    }
  }
}
`,
  },
  {
    query: `# Run it until the order has ten lines, and a rule refuses the next.
mutation AddLine($orderId: Int!) {
  addOrderLine(orderId: $orderId, productId: 7, quantity: 2) {
    version
    lineCount
    canBeExtended
    total
  }
}
`,
    variables: { orderId: 1 },
  },
  {
    query: `# Run this, then run AddLine in a second browser window.
subscription OrderChanged($id: Int) {
  orderChanged(id: $id) {
    version
    total
    lines {
      quantity
      product { name }
    }
  }
}
`,
    variables: { id: 1 },
  },
  {
    query: `# The order and its lines are stored together or not at all. A hook fills in the prices.
mutation CreateOrder {
  createOrder(
    input: {
      customerId: 1
      lines: { create: [{ productId: 1, quantity: 2 }, { productId: 2, quantity: 1 }] }
    }
  ) {
    id
    total
    lines { quantity unitPrice }
  }
}
`,
  },
  {
    query: `# Put the token in the next tab's headers: { "Authorization": "Bearer …" }
mutation Login($email: String!, $password: String!) {
  login(email: $email, password: $password) { token }
}
`,
    variables: demoLogins.customer,
  },
  {
    query: `# Null until the request has a token. Contacts and invoices are private.
query Me {
  me {
    displayName
    contacts { kind value }
    orders(first: 3, where: { status: { eq: SHIPPED } }) {
      id
      invoice { amount paidOn }
    }
  }
}
`,
  },
];
