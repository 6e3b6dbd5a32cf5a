import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const source = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

/** Tests named `*.<suite>.test.ts` need more than a bare clone, or more time, and have a script of their own. */
const SUITES = ['browser', 'redis', 'nginx', 's3', 'java', 'readers', 'package', 'sweep', 'stress', 'fuzz', 'scaling'];
const filesOf = (suite: string): string => `test/**/*.${suite}.test.ts`;

const plain = readdirSync(source('test'), { recursive: true, encoding: 'utf8' })
  .filter((name) => name.endsWith('.test.ts') && !SUITES.some((suite) => name.endsWith(`.${suite}.test.ts`)))
  .map((name) => `test/${name.replaceAll('\\', '/')}`);
const matching = (pattern: RegExp): string[] =>
  plain.filter((file) => pattern.test(readFileSync(source(file), 'utf8')));
/** Loading the library costs a second, so files share one copy unless they change it or count what it has done. */
const isolated = matching(
  /vi\.(mock|doMock|stub|useFakeTimers|resetModules)|support\/threads|'worker'|process\.(on|emitWarning)|'emitWarning'/,
);
/** `npm test` gives each property a short run, and the sweeps give it the whole one. */
const env = { SHORT_PROPERTIES: '1' };

export default defineConfig({
  resolve: {
    alias: [
      { find: /^rasterflow$/, replacement: source('index.ts') },
      { find: /^rasterflow\/(browser|heic|java|s3|server)$/, replacement: source('$1.ts') },
    ],
  },
  test: {
    testTimeout: 30_000,
    maxWorkers: availableParallelism(),
    projects: [
      { extends: true, test: { name: 'unit', env, include: plain, exclude: isolated, isolate: false } },
      { extends: true, test: { name: 'unit-isolated', env, include: isolated } },
      ...SUITES.map((name) => ({
        extends: true as const,
        test: {
          name,
          include: [filesOf(name), ...(name === 'sweep' ? matching(/\bseeded\(/) : [])],
          testTimeout: 300_000,
          hookTimeout: 300_000,
        },
      })),
    ],
  },
});
