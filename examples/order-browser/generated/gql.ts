/* eslint-disable */
import * as types from './graphql.js';
import type { TypedDocumentNode as DocumentNode } from '@graphql-typed-document-node/core';

/**
 * Map of all GraphQL operations in the project.
 *
 * This map has several performance disadvantages:
 * 1. It is not tree-shakeable, so it will include all operations in the project.
 * 2. It is not minifiable, so the string of a GraphQL query will be multiple times inside the bundle.
 * 3. It does not support dead code elimination, so it will add unused operations.
 *
 * Therefore it is highly recommended to use the babel or swc plugin for production.
 * Learn more about it here: https://the-guild.dev/graphql/codegen/plugins/presets/preset-client#reducing-bundle-size
 */
type Documents = {
    "query OrderPage($after: String) {\n  ordersConnection(first: 20, after: $after) {\n    totalCount\n    pageInfo {\n      hasNextPage\n      endCursor\n    }\n    edges {\n      cursor\n      node {\n        id\n        status\n        lineCount\n        total\n        customer {\n          id\n          displayName\n        }\n      }\n    }\n  }\n}\n\nquery OrderLines($id: Int!) {\n  order(id: $id) {\n    id\n    lines {\n      id\n      quantity\n      unitPrice\n      amount\n      product {\n        id\n        name\n      }\n    }\n  }\n}\n\nquery Products {\n  products(orderBy: [{name: ASC}]) {\n    id\n    name\n    price\n  }\n}\n\nmutation AddLine($orderId: Int!, $productId: Int!, $quantity: Int!) {\n  addOrderLine(orderId: $orderId, productId: $productId, quantity: $quantity) {\n    id\n    lineCount\n    total\n    lines {\n      id\n      quantity\n      unitPrice\n      amount\n      product {\n        id\n        name\n      }\n    }\n  }\n}": typeof types.OrderPageDocument,
};
const documents: Documents = {
    "query OrderPage($after: String) {\n  ordersConnection(first: 20, after: $after) {\n    totalCount\n    pageInfo {\n      hasNextPage\n      endCursor\n    }\n    edges {\n      cursor\n      node {\n        id\n        status\n        lineCount\n        total\n        customer {\n          id\n          displayName\n        }\n      }\n    }\n  }\n}\n\nquery OrderLines($id: Int!) {\n  order(id: $id) {\n    id\n    lines {\n      id\n      quantity\n      unitPrice\n      amount\n      product {\n        id\n        name\n      }\n    }\n  }\n}\n\nquery Products {\n  products(orderBy: [{name: ASC}]) {\n    id\n    name\n    price\n  }\n}\n\nmutation AddLine($orderId: Int!, $productId: Int!, $quantity: Int!) {\n  addOrderLine(orderId: $orderId, productId: $productId, quantity: $quantity) {\n    id\n    lineCount\n    total\n    lines {\n      id\n      quantity\n      unitPrice\n      amount\n      product {\n        id\n        name\n      }\n    }\n  }\n}": types.OrderPageDocument,
};

/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 *
 *
 * @example
 * ```ts
 * const query = graphql(`query GetUser($id: ID!) { user(id: $id) { name } }`);
 * ```
 *
 * The query argument is unknown!
 * Please regenerate the types.
 */
export function graphql(source: string): unknown;

/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "query OrderPage($after: String) {\n  ordersConnection(first: 20, after: $after) {\n    totalCount\n    pageInfo {\n      hasNextPage\n      endCursor\n    }\n    edges {\n      cursor\n      node {\n        id\n        status\n        lineCount\n        total\n        customer {\n          id\n          displayName\n        }\n      }\n    }\n  }\n}\n\nquery OrderLines($id: Int!) {\n  order(id: $id) {\n    id\n    lines {\n      id\n      quantity\n      unitPrice\n      amount\n      product {\n        id\n        name\n      }\n    }\n  }\n}\n\nquery Products {\n  products(orderBy: [{name: ASC}]) {\n    id\n    name\n    price\n  }\n}\n\nmutation AddLine($orderId: Int!, $productId: Int!, $quantity: Int!) {\n  addOrderLine(orderId: $orderId, productId: $productId, quantity: $quantity) {\n    id\n    lineCount\n    total\n    lines {\n      id\n      quantity\n      unitPrice\n      amount\n      product {\n        id\n        name\n      }\n    }\n  }\n}"): (typeof documents)["query OrderPage($after: String) {\n  ordersConnection(first: 20, after: $after) {\n    totalCount\n    pageInfo {\n      hasNextPage\n      endCursor\n    }\n    edges {\n      cursor\n      node {\n        id\n        status\n        lineCount\n        total\n        customer {\n          id\n          displayName\n        }\n      }\n    }\n  }\n}\n\nquery OrderLines($id: Int!) {\n  order(id: $id) {\n    id\n    lines {\n      id\n      quantity\n      unitPrice\n      amount\n      product {\n        id\n        name\n      }\n    }\n  }\n}\n\nquery Products {\n  products(orderBy: [{name: ASC}]) {\n    id\n    name\n    price\n  }\n}\n\nmutation AddLine($orderId: Int!, $productId: Int!, $quantity: Int!) {\n  addOrderLine(orderId: $orderId, productId: $productId, quantity: $quantity) {\n    id\n    lineCount\n    total\n    lines {\n      id\n      quantity\n      unitPrice\n      amount\n      product {\n        id\n        name\n      }\n    }\n  }\n}"];

export function graphql(source: string) {
  return (documents as any)[source] ?? {};
}

export type DocumentType<TDocumentNode extends DocumentNode<any, any>> = TDocumentNode extends DocumentNode<  infer TType,  any>  ? TType  : never;