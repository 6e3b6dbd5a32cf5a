import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path/posix';
import { expect, test } from 'vitest';
import { fromRoot } from './support/command.js';

const files = ['src', 'producers', 'consumers', 'stores', 'server', 'examples'].flatMap((folder) =>
  readdirSync(fromRoot(folder), { recursive: true })
    .filter((name) => name.endsWith('.ts'))
    .map((name) => `${folder}/${name.replaceAll('\\', '/')}`),
);
const imports = [...files, 'index.ts', 'browser.ts'].flatMap((file) =>
  Array.from(readFileSync(fromRoot(file), 'utf8').matchAll(/(?:from|import)\s*\(?'([^']+)'/g), ([, name]) => ({
    file,
    target: name.startsWith('.') ? join(dirname(file), name) : name,
  })),
);
/** A folder of the core imports only itself and those on a line above. */
const LAYERS = [
  ['async', 'wasm', 'connection'],
  ['pixels'],
  ['protocol'],
  ['bytes', 'threads'],
  ['containers'],
  ['scaling'],
  ['stages'],
  ['operators'],
  ['images', 'wire'],
];
const folderOf = (path) => /^src\/([^/]+)\//.exec(path)?.[1];
const layerOf = (path) => LAYERS.findIndex((folders) => folders.includes(folderOf(path)));
const formatOf = (path) => /^producers\/formats\/([^/]+)\//.exec(path)?.[1];

test.each([
  [
    'the folders of the core keep their order',
    /^src\//,
    ({ file, target }) =>
      layerOf(file) >= 0 && (folderOf(target) === folderOf(file) || layerOf(target) < layerOf(file)),
  ],
  ['the server does not import the command', /^server\//, ({ target }) => !target.startsWith('cli/')],
  ['the core imports only itself and rxjs', /^src\//, ({ target }) => /^(src\/|rxjs)/.test(target)],
  [
    'producers import neither consumers nor the command',
    /^producers\//,
    ({ target }) => !/^(consumers|stores|server|cli)\//.test(target),
  ],
  [
    'consumers import neither producers nor the command',
    /^consumers\//,
    ({ target }) => !/^(producers|stores|server|cli)\//.test(target),
  ],
  [
    "no format imports another's internals",
    /^producers\/formats\/(?!index)/,
    ({ file, target }) => [undefined, formatOf(file)].includes(formatOf(target)),
  ],
  [
    'only java.ts and the command lead to Java',
    /^(?!producers\/java)/,
    ({ target }) => !target.startsWith('producers/java'),
  ],
  ['examples use the package as its users do', /^examples\//, ({ target }) => !target.endsWith('.js')],
])('%s', (_rule, scope, isAllowed) => {
  const inScope = imports.filter(({ file }) => scope.test(file));
  expect([inScope.length > 0, inScope.filter((each) => !isAllowed(each))]).toEqual([true, []]);
});

test('no two files import each other', () => {
  const arrows = new Set(imports.map(({ file, target }) => `${file} ${target.replace(/\.js$/, '.ts')}`));
  expect([...arrows].filter((arrow) => arrows.has(arrow.split(' ').reverse().join(' ')))).toEqual([]);
});
