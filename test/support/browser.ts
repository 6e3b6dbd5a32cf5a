import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll } from 'vitest';

const QUIET = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

/** One Chromium for the tests of a file. Returns the way to open a page. */
export function useBrowser() {
  let browser;

  beforeAll(async () => {
    const executablePath =
      process.env.CHROMIUM ??
      process.env.PATH.split(delimiter)
        .map((folder) => join(folder, 'chromium'))
        .find(existsSync);
    if (!executablePath) throw new Error('These tests need chromium on the PATH, or its path in CHROMIUM');
    browser = await chromium.launch({ executablePath, args: QUIET });
  });
  afterAll(() => browser?.close());

  return () => browser.newPage();
}
