interface Line {
  readonly quantity: number;
  /** Not negative, and with two decimals, as its column is. */
  readonly unitPrice: string;
}

/** In whole cents, since a double cannot hold 0.10. */
export function totalOf(lines: readonly Line[]): string {
  const cents = lines.reduce((sum, line) => sum + BigInt(line.quantity) * BigInt(line.unitPrice.replace('.', '')), 0n);
  return `${cents / 100n}.${String(cents % 100n).padStart(2, '0')}`;
}
