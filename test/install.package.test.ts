import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { picture } from './support/builders/pictures.js';
import { fromRoot } from './support/command.js';
import { brokenLinks, PAGES } from './support/docs.js';

const folder = mkdtempSync(join(tmpdir(), 'rasterflow-package-'));
const tool = (name) => fromRoot(`node_modules/.bin/${name}`);
const ENTRIES = Object.keys(JSON.parse(readFileSync(fromRoot('package.json'), 'utf8')).exports)
  .filter((path) => path !== './package.json')
  .map((path) => `rasterflow${path.slice(1)}`);
/** The project that installs the tarball, with the tools that a user's project may have and this one has not. */
const user = join(folder, 'tarball');
const USER_TOOLS = ['jest@30.5.2', 'typescript@5.9.3'];
/** The lock file's release, since later ones drop Node 20. */
const S3_SDK = `@aws-sdk/client-s3@${JSON.parse(readFileSync(fromRoot('package-lock.json'), 'utf8')).packages['node_modules/@aws-sdk/client-s3'].version}`;
const COMPILERS = { '5.9': join(user, 'node_modules/.bin/tsc'), 7: tool('tsc') };
let tarball;

function run(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8' });
  expect(status, `${command} ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

function install(name, ...specifiers) {
  const project = join(folder, name);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  run(project, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...specifiers);
  return project;
}

function subproject(name, files) {
  const project = join(user, name);
  mkdirSync(project);
  for (const [file, text] of Object.entries(files)) writeFileSync(join(project, file), text);
  return project;
}

function installFromGit() {
  // A repository of the working tree, so that changes count before they are committed.
  const repository = join(folder, 'repository');
  for (const file of run(fromRoot('.'), 'git', 'ls-files', '-co', '--exclude-standard').trim().split('\n')) {
    if (existsSync(fromRoot(file))) cpSync(fromRoot(file), join(repository, file));
  }
  for (const args of [
    ['init'],
    ['add', '.'],
    ['-c', 'user.name=test', '-c', 'user.email=test@localhost', 'commit', '-m', 'All'],
  ])
    run(repository, 'git', ...args);
  return install('git', `git+${pathToFileURL(repository)}`);
}

beforeAll(async () => {
  tarball = join(
    folder,
    run(fromRoot('.'), 'npm', 'pack', '--silent', '--pack-destination', folder).trim().split('\n').at(-1),
  );
  install('tarball', tarball, S3_SDK, ...USER_TOOLS);
  await picture(64, 48).jpeg().toFile(join(user, 'in.jpg'));
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

test('publint and attw find nothing', () => {
  run(folder, tool('publint'), 'run', '--strict', tarball);
  run(folder, tool('attw'), tarball, '--no-definitely-typed');
});

test.each(['tarball', 'git'])('the library and the command work when installed from the %s', async (name) => {
  const project = name === 'git' ? installFromGit() : user;
  await picture(64, 48).png().toFile(join(project, 'in.png'));
  const script = `const before = [Reflect.ownKeys(globalThis).length, process.eventNames().length];
    const [{ ImageProducer, readImage, toResponse }, { WireProducer }] = await Promise.all(['', '/browser', '/java'].map((entry) => import('rasterflow' + entry)));
    const after = [Reflect.ownKeys(globalThis).length, process.eventNames().length];
    const { image } = await readImage(new WireProducer(toResponse(new ImageProducer('in.png'))));
    console.log(image.getWidth(), String(before) === String(after));`;
  expect(run(project, process.execPath, '--input-type=module', '-e', script)).toBe('64 true\n');
  expect(run(project, 'node_modules/.bin/rasterflow', 'info', 'in.png')).toMatch(/png 64×48/);
  for (const file of [
    'producers/java/Bridge.java',
    'server/viewer/index.html',
    'server/viewer/viewer.js',
    'server/viewer/viewer.css',
  ]) {
    expect([file, existsSync(join(project, 'node_modules/rasterflow/dist', file))]).toEqual([file, true]);
  }
});

test('every link in the installed docs leads somewhere', () =>
  expect(brokenLinks(join(user, 'node_modules/rasterflow'))).toEqual([]));

test('HEIC needs libheif-js, which is not installed with the package', () => {
  const project = install('heic', tarball);
  cpSync(fromRoot('test/support/heic/odd.heic'), join(project, 'in.heic'));
  const convert = () =>
    run(project, join(project, 'node_modules/.bin/rasterflow'), 'convert', 'in.heic', '-o', 'out.png');
  expect(convert).toThrow(/npm install libheif-js/);
  run(project, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', 'libheif-js');
  convert();
  const script = `const { ImageProducer, readImage } = require('rasterflow');
    const formats = [require('rasterflow/heic').heicFormat];
    readImage(new ImageProducer('in.heic', { formats })).then(({ image }) => console.log(image.getWidth()));`;
  for (const flags of process.features.require_module ? [[], ['--no-experimental-require-module']] : [[]]) {
    expect(run(project, process.execPath, ...flags, '--input-type=commonjs', '-e', script)).toBe('75\n');
  }
  expect(existsSync(join(project, 'out.png'))).toBe(true);
});

test('only rasterflow/s3 needs the AWS SDK, which is not installed with the package', () => {
  const project = install('no-sdk', tarball);
  const load = (entry) => run(project, process.execPath, '--input-type=module', '-e', `import '${entry}';`);
  for (const entry of ENTRIES.filter((entry) => entry !== 'rasterflow/s3')) load(entry);
  expect(() => load('rasterflow/s3')).toThrow(/Cannot find \w+ '@aws-sdk\/client-s3'/);
});

/** Streams a JPEG through the kernels and sharp, with `rasterflow` and `fs` in scope, and gives 'webp 32 24'. */
const RESIZE = `async function resize() {
  const { ImageProducer, probe, writeImage } = rasterflow;
  await writeImage(new ImageProducer(fs.createReadStream('../in.jpg'), { fit: { width: 32, height: 32 } }), 'out.webp');
  const { format, width, height } = await probe(new ImageProducer('out.webp'));
  return [format, width, height].join(' ');
}`;
const REQUIRES = "const fs = require('node:fs'); const rasterflow = require('rasterflow');";
const IMPORTS = "import fs from 'node:fs'; import * as rasterflow from 'rasterflow';";

test.each([
  ['this Node', []],
  ['a Node without require(esm)', process.features.require_module ? ['--no-experimental-require-module'] : []],
])('on %s, require and import give one copy, which the entries share', (name, flags) => {
  const project = subproject(name.replace(/\W/g, '-'), {
    'main.cjs': `${REQUIRES} ${RESIZE}
      const assert = require('node:assert');
      (async () => {
        for (const entry of ${JSON.stringify(ENTRIES)}) {
          const [required, imported] = [require(entry), await import(entry)];
          assert.deepStrictEqual(Object.keys(imported), Object.keys(required).sort());
          for (const name of Object.keys(imported)) assert.strictEqual(imported[name], required[name], name);
        }
        assert.strictEqual(require('rasterflow/browser').ImageError, rasterflow.ImageError);
        console.log(await resize());
      })();`,
  });
  expect(run(project, process.execPath, ...flags, 'main.cjs')).toBe('webp 32 24\n');
});

test('every entry loads and the library works under Jest, with no configuration', () => {
  const project = subproject('jest', {
    'package.json': '{}',
    'library.test.js': `${REQUIRES} ${RESIZE}
      const { encodeImage, ImageError, ImageProducer, probe, readImage } = rasterflow;
      test.each(${JSON.stringify(ENTRIES)})('%s', (entry) => expect(Object.keys(require(entry))).not.toEqual([]));
      test('a stream', () => expect(resize()).resolves.toBe('webp 32 24'));
      test.each(['jpeg', 'png', 'gif', 'webp'])('%s', async (format) => {
        const { data } = await encodeImage(new ImageProducer('../in.jpg'), { format });
        // Node's own objects come from another realm than the test's.
        for (const source of [data, new Response(data), await new Blob([data]).arrayBuffer()]) {
          expect((await readImage(new ImageProducer(source))).image.getWidth()).toBe(64);
        }
      });
      test('a failure', () => expect(probe(new ImageProducer('missing.png'))).rejects.toBeInstanceOf(ImageError));`,
  });
  run(project, join(user, 'node_modules/.bin/jest'), '--cacheDirectory', join(folder, 'jest-cache'));
});

test.each([
  ['esm', 'import'],
  ['cjs', 'import'],
  ['cjs', 'require'],
])('an esbuild bundle as %s of a program that uses %s runs with only sharp beside it', (format, keyword) => {
  const name = `bundle-${format}-${keyword}`;
  const main = keyword === 'import' ? 'main.mjs' : 'main.cjs';
  const source = subproject(name, {
    [main]: `${keyword === 'import' ? IMPORTS : REQUIRES} ${RESIZE} resize().then(console.log);`,
  });
  const deployed = join(folder, name);
  const bundle = join(deployed, format === 'esm' ? 'bundle.mjs' : 'bundle.cjs');
  const options = ['--bundle', '--platform=node', '--external:sharp', `--format=${format}`, `--outfile=${bundle}`];
  run(source, tool('esbuild'), main, ...options);
  mkdirSync(join(deployed, 'node_modules'));
  symlinkSync(join(user, 'node_modules/sharp'), join(deployed, 'node_modules/sharp'), 'junction');
  expect(run(source, process.execPath, bundle)).toBe('webp 32 24\n');
});

function typeCheck(name, files, options, compiler = tool('tsc')) {
  const project = subproject(name, files);
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    target: 'es2023',
    types: ['node'],
    noEmit: true,
    ...options,
  };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  run(project, compiler);
}

test.each([
  ['5.9', 'node16'],
  ['5.9', 'preserve'],
  ['7', 'nodenext'],
  ['7', 'preserve'],
])('TypeScript %s with module %s checks the declarations from ESM and CommonJS', (version, module) => {
  const all = ENTRIES.map((entry, i) => `export * as entry${i} from '${entry}';`).join('\n');
  const files = {
    'library.cts': `${all}
      import { ImageProducer } from 'rasterflow';
      export const open = (path: string): ImageProducer => new ImageProducer(path);`,
    // A class with private members is assignable only if both sides see the same declaration.
    'program.mts': `${all}
      import type { ImageProducer } from 'rasterflow';
      import { open } from './library.cjs';
      export const producer: ImageProducer = open('in.png');`,
  };
  typeCheck(`types-${version}-${module}`, files, { module }, COMPILERS[version]);
});

test('the declarations need no DOM types', () =>
  typeCheck(
    'plain',
    {
      'all.ts':
        "export * as all from 'rasterflow'; export * as java from 'rasterflow/java'; export * as server from 'rasterflow/server';",
    },
    { lib: ['es2023'] },
  ));

// The recipes need frameworks, and are checked as files.
test('every TypeScript sample in the docs compiles against the installed package', () => {
  const samples = PAGES.flatMap((page) =>
    Array.from(
      readFileSync(fromRoot(page), 'utf8').matchAll(/^```ts\n(?!\/\/ examples)(.*?)^```/gms),
      ([, code], i) => [`${page.replace(/\W/g, '-')}-${i}.ts`, code],
    ),
  );
  expect(samples.length).toBeGreaterThan(15);
  const given = `declare const url: string;
    declare const signal: AbortSignal;
    declare const consumer: import('rasterflow').XImageConsumer;
    declare const producer: import('rasterflow').Producer;`;
  typeCheck('samples', { ...Object.fromEntries(samples), 'given.d.ts': given }, { skipLibCheck: true });
});
