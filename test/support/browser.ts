import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { type Browser, type BrowserContext, type BrowserContextOptions, chromium, type Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';

function findChromium(): string {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  const candidates = ['chromium', 'chromium-browser'].flatMap((name) => folders.map((folder) => join(folder, name)));
  const found = process.env.CHROMIUM_PATH ?? candidates.find((path) => existsSync(path));
  if (!found) throw new Error('Chromium is not on PATH. Install it, or name it in CHROMIUM_PATH.');
  return found;
}

const isLocal = ({ protocol, hostname }: URL) => ['data:', 'blob:'].includes(protocol) || hostname === '127.0.0.1';

export interface Visit extends BrowserContextOptions {
  /** Console errors that the test brings about on purpose. */
  readonly expectedErrors?: RegExp;
}

/**
 * One browser for the file, and a fresh profile for each page.
 * A test fails if its page logs an error or a warning, or asks for anything off loopback.
 */
export function pageOpener() {
  let browser: Browser;
  beforeAll(async () => {
    browser = await chromium.launch({
      executablePath: findChromium(),
      args: [
        '--disable-background-networking',
        '--disable-component-update',
        '--disable-sync',
        '--disable-quic',
        '--disable-gpu',
        '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
      ],
    });
  });
  afterAll(() => browser?.close());

  const contexts: BrowserContext[] = [];
  const faults: string[] = [];
  // This runs before every onTestFinished, so no page outlives a server that it may still be loading from.
  afterEach(async () => {
    await Promise.all(contexts.splice(0).map((context) => context.close()));
    expect(faults.splice(0)).toEqual([]);
  });

  return async (url: string, { expectedErrors, ...options }: Visit = {}): Promise<Page> => {
    const context = await browser.newContext({ viewport: { width: 1360, height: 860 }, ...options });
    contexts.push(context);
    const checkAddress = (address: string) => isLocal(new URL(address)) || faults.push(`Left loopback: ${address}`);
    await context.route(
      (address) => !isLocal(address),
      (route) => route.abort(),
    );
    context.on('request', (request) => checkAddress(request.url()));
    context.on('weberror', (event) => faults.push(`Uncaught: ${event.error().stack}`));
    context.on('console', (message) => {
      const isFault = ['error', 'warning'].includes(message.type()) && !expectedErrors?.test(message.text());
      if (isFault) faults.push(`Console: ${message.text()}`);
    });
    const page = await context.newPage();
    page.on('websocket', (socket) => checkAddress(socket.url()));
    await page.goto(url);
    return page;
  };
}

/** `expect.poll`, for what a page shows after a round trip. */
export const eventually = <Value>(read: () => Promise<Value>) => expect.poll(read, { timeout: 30_000, interval: 50 });
