import { existsSync } from 'node:fs';
import { userInfo } from 'node:os';
import type pg from 'pg';
import { parse } from 'pg-connection-string';
import { SetupError } from '../errors.js';
import { type TlsChoice, tlsChoices } from './tls.js';

/** A server and how to reach it. */
export interface Target {
  readonly config: pg.ClientConfig;
  /** To try in order. */
  readonly tls: readonly TlsChoice[];
  readonly requiresChannelBinding: boolean;
  /** Where it is, for messages. */
  readonly address: string;
}

/** libpq's parameters that we follow, and the variables that stand in for them. */
const VARIABLES = {
  host: 'PGHOST',
  port: 'PGPORT',
  dbname: 'PGDATABASE',
  user: 'PGUSER',
  password: 'PGPASSWORD',
  options: 'PGOPTIONS',
  application_name: 'PGAPPNAME',
  connect_timeout: 'PGCONNECT_TIMEOUT',
  channel_binding: 'PGCHANNELBINDING',
  sslmode: 'PGSSLMODE',
  sslrootcert: 'PGSSLROOTCERT',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
  sslpassword: undefined,
  sslnegotiation: 'PGSSLNEGOTIATION',
} as const;

export type Parameter = keyof typeof VARIABLES;

const SOCKET_FOLDERS = ['/var/run/postgresql', '/tmp'];
const CONNECT_SECONDS = 10;

// The URL is never quoted back: when it is malformed, any part of it may be the password.
const malformed = (why: string): SetupError =>
  new SetupError(`The database URL ${why}. Write postgres://user:password@host:5432/database, or pglite:DIR.`);

function urlParameters(url: string, warn: (message: string) => void): Map<string, string | null | undefined> {
  if (url === '') return new Map();
  const [, authority, path = '', query = ''] = /^postgres(?:ql)?:\/\/([^/?]*)([^?]*)(?:\?(.*))?$/is.exec(url) ?? [];
  if (authority === undefined) throw malformed('does not start with "postgres://"');
  const given = new URLSearchParams(query.replaceAll('+', '%2B'));
  const unencoded = 'is malformed (in a password, write "/" as %2F, "?" as %3F and "#" as %23)';
  if (/[#@]/.test(path + [...given.keys()].join()) || authority.includes('#')) throw malformed(unencoded);
  if (authority.slice(authority.lastIndexOf('@') + 1).includes(',')) throw malformed('names several hosts');

  let parameters: Map<string, string | null | undefined>;
  try {
    const { host, port, user, password } = parse(`postgres://${authority}/`);
    parameters = new Map(Object.entries({ host, port, user, password, dbname: decodeURIComponent(path.slice(1)) }));
  } catch {
    throw malformed('has a malformed host, port or percent-encoding');
  }
  for (const [name, value] of given) {
    if (Object.hasOwn(VARIABLES, name)) parameters.set(name, value);
    else if (name === 'ssl' && /^(true|1)$/.test(value)) parameters.set('sslmode', given.get('sslmode') ?? 'require');
    else warn(`The parameter "${name}" in the database URL is not supported, and is ignored.`);
  }
  return parameters;
}

function loginName(): string {
  try {
    return userInfo().username;
  } catch {
    throw new SetupError('No database user is given. Put one in the URL, or set PGUSER.');
  }
}

/** Reads a URL as libpq would: what it leaves out comes from the `PG*` variables, and then from defaults. */
export function targetOf(url: string, warn: (message: string) => void, environment = process.env): Target {
  const parameters = urlParameters(url, warn);
  const get = (name: Parameter): string | undefined => {
    const variable = VARIABLES[name];
    return parameters.get(name) || (variable && environment[variable]) || undefined;
  };

  const port = Number(get('port') ?? 5432);
  if (!Number.isInteger(port) || port < 1 || port > 65_535) {
    throw new SetupError("The database's port must be a number from 1 to 65535.");
  }
  const seconds = Number(get('connect_timeout') ?? CONNECT_SECONDS);
  if (!Number.isFinite(seconds)) throw new SetupError('connect_timeout must be a number of seconds.');
  const host = get('host') ?? SOCKET_FOLDERS.find((folder) => existsSync(`${folder}/.s.PGSQL.${port}`)) ?? 'localhost';
  const user = get('user') ?? loginName();
  const binding = get('channel_binding');
  const config = {
    host,
    port,
    user,
    password: get('password'),
    database: get('dbname') ?? user,
    options: get('options'),
    application_name: get('application_name') ?? 'sheaf',
    connectionTimeoutMillis: Math.max(0, seconds * 1000),
    enableChannelBinding: binding === 'require' || binding === 'prefer',
    sslnegotiation: get('sslnegotiation') as pg.ClientConfig['sslnegotiation'],
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    pipeline: true,
  };
  return {
    config,
    tls: tlsChoices(host, get),
    requiresChannelBinding: binding === 'require',
    address: addressOf(config),
  };
}

export function addressOf({ host = 'localhost', port = 5432 }: pg.ClientConfig): string {
  if (host.startsWith('/')) return `${host}/.s.PGSQL.${port}`;
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}
