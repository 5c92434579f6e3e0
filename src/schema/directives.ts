/** The directives that a user's SDL may carry. None of them reaches the public schema. */
export const directivesSdl: string = `"""Any literal: a filter, an order or a map, written as it would be in a query."""
scalar SheafLiteral

enum SheafAggregateFunction {
  COUNT
  SUM
  AVG
  MIN
  MAX
}

"""Binds a type to a table or view. \`key\` names the columns that identify a row where there is no primary key."""
directive @table(name: String, schema: String, key: [String!]) on OBJECT | INTERFACE | UNION

"""Keeps a type away from a table that has its name."""
directive @plain on OBJECT

"""Binds a field to a column, or with \`path\` to a value inside a JSON column."""
directive @column(name: String, path: [String!]) on FIELD_DEFINITION

"""Defines a field by a SQL expression over the row's columns. \`$row\` stands for the row's alias."""
directive @sql(expression: String!) on FIELD_DEFINITION

"""Calls a SQL function. On a bound type it gets the row, or \`columns\`, before the field's arguments."""
directive @function(name: String, schema: String, columns: [String!]) on FIELD_DEFINITION

"""The database's text for an enum value."""
directive @label(name: String!) on ENUM_VALUE

"""
Picks or declares a relation: \`from\` are this table's columns and \`to\` the target's. Across the junction table
\`through\`, \`throughFrom\` point here and \`throughTo\` point at the target. \`where\` always applies.
"""
directive @relation(
  from: [String!]
  to: [String!]
  through: String
  throughSchema: String
  throughFrom: [String!]
  throughTo: [String!]
  where: SheafLiteral
) on FIELD_DEFINITION

"""The column that says which type a row has, or which table a relation points at. \`values\` maps type names to its values."""
directive @discriminator(column: String!, values: SheafLiteral) on INTERFACE | UNION | FIELD_DEFINITION

"""Looks one row up by the unique key that the arguments name."""
directive @find on FIELD_DEFINITION

"""
Adds where, orderBy, first and offset to a list, and on request its …Connection and …Aggregate fields. \`where\`
always applies; \`orderBy\` is the default order.
"""
directive @list(
  connection: Boolean = false
  aggregate: Boolean = false
  where: SheafLiteral
  orderBy: SheafLiteral
) on FIELD_DEFINITION

"""Aggregates the list field \`of\` in PostgreSQL."""
directive @aggregate(of: String!, function: SheafAggregateFunction!, field: String, where: SheafLiteral) on FIELD_DEFINITION

"""The first row of the list field \`of\`, by this filter and order."""
directive @pick(of: String!, where: SheafLiteral, orderBy: SheafLiteral) on FIELD_DEFINITION

"""The selection that this field's resolver gets as its parent."""
directive @needs(fields: String!) on FIELD_DEFINITION

"""Keeps a field or type out of the public schema. Business logic can still read it."""
directive @hidden on FIELD_DEFINITION | OBJECT

"""Requires a signed-in caller, with one of \`roles\` if they are given."""
directive @auth(roles: [String!]) on OBJECT | INTERFACE | FIELD_DEFINITION

"""A mutation that inserts a row, or several if it returns a list. Gains \`input\` unless it declares one."""
directive @create on FIELD_DEFINITION

"""A mutation that changes the row whose key its arguments name. Gains \`patch\` unless it declares one."""
directive @update on FIELD_DEFINITION

"""A mutation that deletes the row whose key its arguments name."""
directive @delete on FIELD_DEFINITION

"""Lets a relation's children, or many-to-many links, be written through their parent."""
directive @nested on FIELD_DEFINITION

"""Closes a type to direct writes: it changes only through a parent's @nested relation."""
directive @owned on OBJECT

"""Keeps a field out of generated inputs."""
directive @readOnly on FIELD_DEFINITION

"""A field that is written and never selected."""
directive @writeOnly on FIELD_DEFINITION

"""An integer field that counts changes to the row and its nested children, for optimistic locking."""
directive @version on FIELD_DEFINITION

"""
Checks the config's rule \`name\` over the selection \`needs\` whenever what it reads changes. With \`before\`, it
judges the row as it stands before any change to it or its children.
"""
directive @rule(name: String!, needs: String!, before: Boolean = false) repeatable on OBJECT

"""A subscription to a type's committed changes, by the key that its arguments name or by a filter."""
directive @changes on FIELD_DEFINITION

"""On a bound type, the field that holds Relay's global id. On Query, the look-up by that id."""
directive @node on FIELD_DEFINITION
`;
