const FIELDS = [
  'version',
  'status',
  'reference',
  'createdAt',
  'placedAt',
  'dueOn',
  'customerId',
  'lineCount',
  'total',
  'customer { id }',
  'lines { quantity product { name } }',
];

/** A shop query whose text no other `n` gives. The columns and the filter vary too, so the SQL keeps changing. */
export function distinctQuery(n) {
  const fields = FIELDS.filter((_, bit) => (n >> bit) & 1).join(' ');
  const operator = ['eq', 'ne', 'lt', 'lte', 'gt', 'gte'][(n >> FIELDS.length) % 6];
  return `query Q${n} { a${n}: orders(first: 2, where: {id: {${operator}: ${1 + (n % 997)}}}) { id ${fields} } }`;
}
