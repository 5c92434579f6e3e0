import { existsSync, readFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { type ConnectionOptions, createSecureContext } from 'node:tls';
import { SetupError } from '../errors.js';
import { codeOf, messageOf } from '../faults.js';

export type TlsChoice = ConnectionOptions | false;

type Get = (name: 'sslmode' | 'sslrootcert' | 'sslcert' | 'sslkey' | 'sslpassword') => string | undefined;

const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];
const LOOPBACK = /^(localhost|127(\.\d+){3}|::1)$/i;

function read(get: Get, name: 'sslrootcert' | 'sslcert' | 'sslkey', usualFile: string): string | undefined {
  const path = get(name) ?? join(homedir(), '.postgresql', usualFile);
  if (get(name) === undefined && !existsSync(path)) return undefined;
  try {
    return readFileSync(path, 'utf8');
  } catch (error) {
    throw new SetupError(`Cannot read the ${name} file "${path}" (${codeOf(error)}).`);
  }
}

/** The ways to connect that an `sslmode` allows, in libpq's order. pg's own reading of the modes is not libpq's. */
export function tlsChoices(host: string, get: Get): readonly TlsChoice[] {
  const system = get('sslrootcert') === 'system';
  // Encrypting what never leaves the machine costs throughput and protects nothing.
  const mode = get('sslmode') ?? (system ? 'verify-full' : LOOPBACK.test(host) ? 'allow' : 'prefer');
  if (!MODES.includes(mode)) throw new SetupError(`sslmode "${mode}" is not one of ${MODES.join(', ')}.`);
  if (system && mode !== 'verify-full') throw new SetupError('sslrootcert=system needs sslmode=verify-full.');
  if (mode === 'disable' || host.startsWith('/')) return [false];

  const ca = system ? undefined : read(get, 'sslrootcert', 'root.crt');
  if (mode === 'verify-ca' && ca === undefined) {
    throw new SetupError("sslmode=verify-ca needs the authority's certificate. Name its file in sslrootcert.");
  }
  const cert = read(get, 'sslcert', 'postgresql.crt');
  const key = cert === undefined ? undefined : read(get, 'sslkey', 'postgresql.key');
  const tls: ConnectionOptions = { rejectUnauthorized: mode === 'verify-full' || ca !== undefined };
  if (mode !== 'verify-full') tls.checkServerIdentity = () => undefined;
  if (ca !== undefined || cert !== undefined) {
    try {
      tls.secureContext = createSecureContext({ ca, cert, key, passphrase: get('sslpassword') });
    } catch (error) {
      throw new SetupError(`The files in sslcert and sslkey cannot be used: ${messageOf(error)}.`);
    }
  }
  if (mode === 'allow') return [false, tls];
  return mode === 'prefer' ? [tls, false] : [tls];
}
