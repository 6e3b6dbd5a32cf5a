import { existsSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { fromRoot } from './support/command.js';
import { PAGES } from './support/docs.js';

const read = (path) => readFileSync(fromRoot(path), 'utf8');

test('every link leads somewhere', () => {
  const broken = PAGES.flatMap((page) =>
    Array.from(read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g))
      .filter(([, path, anchor]) => {
        const target = path ? join(dirname(page), path) : page;
        return (
          !existsSync(fromRoot(target)) ||
          (anchor && !new RegExp(`^#+ ${anchor.replaceAll('-', '[- ]')}$`, 'im').test(read(target)))
        );
      })
      .map(([link]) => `${page} ${link}`),
  );
  expect(broken).toEqual([]);
});

test.each([
  [
    'export',
    ['index', 'heic', 'java', 'server'].map((entry) => `api/${entry}.api.md`),
    /^export (?:abstract )?\w+ (\w+)/gm,
    'docs/api.md',
  ],
  ['flag', ['api/commands.txt'], /(--[\w-]+)/g, 'docs/commands.md'],
  ['route', ['api/commands.txt'], /^(?:GET|POST) ([^*\n]+)/gm, 'docs/server.md'],
])('every %s is documented', (_kind, snapshots, pattern, page) => {
  const names = snapshots.flatMap((path) => Array.from(read(path).matchAll(pattern), ([, name]) => name));
  expect([names.length > 5, names.filter((name) => !new RegExp(`[\` ]${name}(?!\\w)`).test(read(page)))]).toEqual([
    true,
    [],
  ]);
});
