import { readFileSync, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const WINDOWS = process.platform === 'win32';
const FIELD = String.raw`((?:\\.|[^:\\])*)`;
const ENTRY = new RegExp(`^${Array(5).fill(FIELD).join(':')}`);

const usualFile = (): string =>
  WINDOWS ? join(process.env.APPDATA ?? '', 'postgresql', 'pgpass.conf') : join(homedir(), '.pgpass');

const unescaped = (field: string): string => field.replace(/\\(.)/g, '$1');

/**
 * The password in the first line that fits, for a server that has asked for one. `wanted` holds the accepted
 * spellings of the host, port, database and user. pg's own reader is deprecated, and says so on stderr.
 */
export function passwordFromFile(file: string | undefined, wanted: readonly (readonly string[])[]): string {
  const path = file ?? usualFile();
  let text = '';
  let isPrivate = true;
  try {
    text = readFileSync(path, 'utf8');
    isPrivate = WINDOWS || (statSync(path).mode & 0o077) === 0;
  } catch {
    // As in libpq, a file that cannot be read is one with no entries.
  }
  if (!isPrivate) throw new Error(`it asks for a password, and "${path}" is open to others. Run chmod 600 on it`);
  const entry = text
    .split(/\r?\n/)
    .map((line) => (line.startsWith('#') ? undefined : ENTRY.exec(line)?.slice(1)))
    .find((fields) => fields?.slice(0, 4).every((field, i) => field === '*' || wanted[i]?.includes(unescaped(field))));
  if (!entry?.[4]) throw new Error('it asks for a password. Put one in the URL, or set PGPASSWORD');
  return unescaped(entry[4]);
}
