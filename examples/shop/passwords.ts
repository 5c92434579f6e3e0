import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

/** Stored for a customer who cannot log in. */
export const NO_PASSWORD = '!';

/** scrypt's N, r and p. Each hash is stored with its own, so these can be raised without locking anybody out. */
const SCHEME = 'scrypt-32768-8-3';

/** scrypt pads a password with U+0000, so one that ends in it would match the one that does not. */
export function isStorable(password: string): boolean {
  return !password.includes('\0');
}

export function hashPassword(
  password: string,
  salt: Buffer = randomBytes(16),
  scheme: string = SCHEME,
): Promise<string> {
  const [N, r, p] = scheme.split('-').slice(1).map(Number) as [number, number, number];
  return new Promise((resolve, reject) => {
    scrypt(password.normalize('NFKC'), salt, 32, { N, r, p, maxmem: 256 * N * r }, (error, key) =>
      error ? reject(error) : resolve([scheme, salt.toString('base64'), key.toString('base64')].join('$')),
    );
  });
}

/** It does the same work when there is no hash, so that its time does not tell which accounts exist. */
export async function verifyPassword(password: string, stored: string = NO_PASSWORD): Promise<boolean> {
  const [, scheme = SCHEME, salt = ''] = /^(scrypt-\d+-\d+-\d+)\$(.*)\$/.exec(stored) ?? [];
  const given = Buffer.from(await hashPassword(password, Buffer.from(salt, 'base64'), scheme));
  const expected = Buffer.from(stored);
  return isStorable(password) && given.length === expected.length && timingSafeEqual(given, expected);
}
