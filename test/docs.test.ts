import { createHmac } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { signImageUrl } from 'rasterflow/server';
import { expect, test } from 'vitest';
import { fromRoot } from './support/command.js';
import { brokenLinks } from './support/docs.js';

const read = (path) => readFileSync(fromRoot(path), 'utf8');

test('every link leads somewhere', () => expect(brokenLinks(fromRoot(''))).toEqual([]));

test('each recipe is its file in examples/', () => {
  const recipes = Array.from(read('docs/recipes.md').matchAll(/^```ts\n\/\/ (\S+)\n(.*?)^```/gms));
  expect(recipes.length).toBeGreaterThan(5);
  for (const [, path, code] of recipes) expect(code).toBe(read(path));
});

test('the test vector for signing is true', () => {
  const [, key, url, text, signature] = /^key +(.+)\nurl +(.+)\ntext +(.+)\nsignature +(.+)/m.exec(
    read('docs/server.md'),
  );
  expect(createHmac('sha256', key).update(text).digest('base64url')).toBe(signature);
  expect(signImageUrl(url, key)).toBe(`${url}&signature=${signature}`);
});

test.each([
  [
    'export',
    ['index', 'heic', 'java', 's3', 'server'].map((entry) => `api/${entry}.api.md`),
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
