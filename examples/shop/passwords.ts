import { randomBytes, scrypt, timingSafeEqual } from 'node:crypto';

/** Stored for a customer who cannot log in. */
export const NO_PASSWORD = '!';

const cost = { N: 2 ** 15, r: 8, p: 3, maxmem: 64 * 1024 * 1024 } as const;
/** Stored with each hash, so that the cost can be raised later. */
const scheme = `scrypt-${cost.N}-${cost.r}-${cost.p}`;

export function hashPassword(password: string, salt: Buffer = randomBytes(16)): Promise<string> {
  return new Promise((resolve, reject) => {
    scrypt(password.normalize('NFKC'), salt, 32, cost, (error, key) =>
      error ? reject(error) : resolve([scheme, salt.toString('base64'), key.toString('base64')].join('$')),
    );
  });
}

/** It does the same work when there is no hash, so that its time does not tell which accounts exist. */
export async function verifyPassword(password: string, stored: string = NO_PASSWORD): Promise<boolean> {
  const [, salt = ''] = stored.split('$');
  const given = Buffer.from(await hashPassword(password, Buffer.from(salt, 'base64')));
  const expected = Buffer.from(stored);
  return given.length === expected.length && timingSafeEqual(given, expected);
}
