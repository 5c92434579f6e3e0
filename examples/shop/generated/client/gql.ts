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
    "mutation SignUp($input: CustomerInput!) {\n  signUp(input: $input) {\n    id\n    displayName\n  }\n}\n\nmutation Login($email: String!, $password: String!) {\n  login(email: $email, password: $password) {\n    token\n    customer {\n      id\n    }\n  }\n}\n\nquery Me {\n  me {\n    id\n    displayName\n    contacts {\n      kind\n      value\n    }\n  }\n}": typeof types.SignUpDocument,
    "query Orders($first: Int! = 50) {\n  orders(first: $first) {\n    id\n    customer {\n      id\n    }\n    lines {\n      quantity\n      product {\n        name\n      }\n    }\n  }\n}\n\nmutation CreateOrder($input: OrderInput!) {\n  createOrder(input: $input) {\n    ...OrderState\n  }\n}\n\nmutation UpdateOrder($id: Int!, $version: Int!, $patch: OrderPatch!) {\n  updateOrder(id: $id, version: $version, patch: $patch) {\n    ...OrderState\n  }\n}\n\nmutation AddOrderLine($orderId: Int!, $productId: Int!, $quantity: Int!) {\n  addOrderLine(orderId: $orderId, productId: $productId, quantity: $quantity) {\n    ...OrderState\n  }\n}\n\nmutation RemoveOrderLine($orderId: Int!, $lineId: Int!) {\n  removeOrderLine(orderId: $orderId, lineId: $lineId) {\n    ...OrderState\n  }\n}\n\nmutation PlaceOrder($orderId: Int!) {\n  placeOrder(orderId: $orderId) {\n    ...OrderState\n  }\n}\n\nfragment OrderState on Order {\n  id\n  version\n  status\n  reference\n  total\n  canBeExtended\n  lines {\n    id\n    productId\n    quantity\n    unitPrice\n  }\n}": typeof types.OrdersDocument,
};
const documents: Documents = {
    "mutation SignUp($input: CustomerInput!) {\n  signUp(input: $input) {\n    id\n    displayName\n  }\n}\n\nmutation Login($email: String!, $password: String!) {\n  login(email: $email, password: $password) {\n    token\n    customer {\n      id\n    }\n  }\n}\n\nquery Me {\n  me {\n    id\n    displayName\n    contacts {\n      kind\n      value\n    }\n  }\n}": types.SignUpDocument,
    "query Orders($first: Int! = 50) {\n  orders(first: $first) {\n    id\n    customer {\n      id\n    }\n    lines {\n      quantity\n      product {\n        name\n      }\n    }\n  }\n}\n\nmutation CreateOrder($input: OrderInput!) {\n  createOrder(input: $input) {\n    ...OrderState\n  }\n}\n\nmutation UpdateOrder($id: Int!, $version: Int!, $patch: OrderPatch!) {\n  updateOrder(id: $id, version: $version, patch: $patch) {\n    ...OrderState\n  }\n}\n\nmutation AddOrderLine($orderId: Int!, $productId: Int!, $quantity: Int!) {\n  addOrderLine(orderId: $orderId, productId: $productId, quantity: $quantity) {\n    ...OrderState\n  }\n}\n\nmutation RemoveOrderLine($orderId: Int!, $lineId: Int!) {\n  removeOrderLine(orderId: $orderId, lineId: $lineId) {\n    ...OrderState\n  }\n}\n\nmutation PlaceOrder($orderId: Int!) {\n  placeOrder(orderId: $orderId) {\n    ...OrderState\n  }\n}\n\nfragment OrderState on Order {\n  id\n  version\n  status\n  reference\n  total\n  canBeExtended\n  lines {\n    id\n    productId\n    quantity\n    unitPrice\n  }\n}": types.OrdersDocument,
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
export function graphql(source: "mutation SignUp($input: CustomerInput!) {\n  signUp(input: $input) {\n    id\n    displayName\n  }\n}\n\nmutation Login($email: String!, $password: String!) {\n  login(email: $email, password: $password) {\n    token\n    customer {\n      id\n    }\n  }\n}\n\nquery Me {\n  me {\n    id\n    displayName\n    contacts {\n      kind\n      value\n    }\n  }\n}"): (typeof documents)["mutation SignUp($input: CustomerInput!) {\n  signUp(input: $input) {\n    id\n    displayName\n  }\n}\n\nmutation Login($email: String!, $password: String!) {\n  login(email: $email, password: $password) {\n    token\n    customer {\n      id\n    }\n  }\n}\n\nquery Me {\n  me {\n    id\n    displayName\n    contacts {\n      kind\n      value\n    }\n  }\n}"];
/**
 * The graphql function is used to parse GraphQL queries into a document that can be used by GraphQL clients.
 */
export function graphql(source: "query Orders($first: Int! = 50) {\n  orders(first: $first) {\n    id\n    customer {\n      id\n    }\n    lines {\n      quantity\n      product {\n        name\n      }\n    }\n  }\n}\n\nmutation CreateOrder($input: OrderInput!) {\n  createOrder(input: $input) {\n    ...OrderState\n  }\n}\n\nmutation UpdateOrder($id: Int!, $version: Int!, $patch: OrderPatch!) {\n  updateOrder(id: $id, version: $version, patch: $patch) {\n    ...OrderState\n  }\n}\n\nmutation AddOrderLine($orderId: Int!, $productId: Int!, $quantity: Int!) {\n  addOrderLine(orderId: $orderId, productId: $productId, quantity: $quantity) {\n    ...OrderState\n  }\n}\n\nmutation RemoveOrderLine($orderId: Int!, $lineId: Int!) {\n  removeOrderLine(orderId: $orderId, lineId: $lineId) {\n    ...OrderState\n  }\n}\n\nmutation PlaceOrder($orderId: Int!) {\n  placeOrder(orderId: $orderId) {\n    ...OrderState\n  }\n}\n\nfragment OrderState on Order {\n  id\n  version\n  status\n  reference\n  total\n  canBeExtended\n  lines {\n    id\n    productId\n    quantity\n    unitPrice\n  }\n}"): (typeof documents)["query Orders($first: Int! = 50) {\n  orders(first: $first) {\n    id\n    customer {\n      id\n    }\n    lines {\n      quantity\n      product {\n        name\n      }\n    }\n  }\n}\n\nmutation CreateOrder($input: OrderInput!) {\n  createOrder(input: $input) {\n    ...OrderState\n  }\n}\n\nmutation UpdateOrder($id: Int!, $version: Int!, $patch: OrderPatch!) {\n  updateOrder(id: $id, version: $version, patch: $patch) {\n    ...OrderState\n  }\n}\n\nmutation AddOrderLine($orderId: Int!, $productId: Int!, $quantity: Int!) {\n  addOrderLine(orderId: $orderId, productId: $productId, quantity: $quantity) {\n    ...OrderState\n  }\n}\n\nmutation RemoveOrderLine($orderId: Int!, $lineId: Int!) {\n  removeOrderLine(orderId: $orderId, lineId: $lineId) {\n    ...OrderState\n  }\n}\n\nmutation PlaceOrder($orderId: Int!) {\n  placeOrder(orderId: $orderId) {\n    ...OrderState\n  }\n}\n\nfragment OrderState on Order {\n  id\n  version\n  status\n  reference\n  total\n  canBeExtended\n  lines {\n    id\n    productId\n    quantity\n    unitPrice\n  }\n}"];

export function graphql(source: string) {
  return (documents as any)[source] ?? {};
}

export type DocumentType<TDocumentNode extends DocumentNode<any, any>> = TDocumentNode extends DocumentNode<  infer TType,  any>  ? TType  : never;