import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** Tests named `*.<suite>.test.ts` need more than a bare clone, or more time, and have a script of their own. */
const SUITES = ['browser', 'redis', 'nginx', 's3', 'java', 'readers', 'package', 'stress', 'fuzz', 'scaling'];
const filesOf = (suite: string): string => `test/**/*.${suite}.test.ts`;

export default defineConfig({
  resolve: {
    alias: [
      { find: /^rasterflow$/, replacement: source('index.ts') },
      { find: /^rasterflow\/(browser|heic|java|s3|server)$/, replacement: source('$1.ts') },
    ],
  },
  test: {
    testTimeout: 30_000,
    projects: [
      { extends: true, test: { name: 'unit', include: ['test/**/*.test.ts'], exclude: SUITES.map(filesOf) } },
      ...SUITES.map((name) => ({
        extends: true as const,
        test: { name, include: [filesOf(name)], testTimeout: 300_000, hookTimeout: 300_000 },
      })),
    ],
  },
});
