import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { picture } from './support/builders/pictures.js';
import { fromRoot } from './support/command.js';
import { PAGES } from './support/docs.js';

const folder = mkdtempSync(join(tmpdir(), 'rasterflow-package-'));
const tool = (name) => fromRoot(`node_modules/.bin/${name}`);
let tarball;

function run(cwd, command, ...args) {
  const { status, stdout, stderr } = spawnSync(command, args, { cwd, encoding: 'utf8' });
  expect(status, `${command} ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

function install(name, specifier) {
  const project = join(folder, name);
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  run(project, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', specifier);
  return project;
}

beforeAll(() => {
  tarball = join(
    folder,
    run(fromRoot('.'), 'npm', 'pack', '--silent', '--pack-destination', folder).trim().split('\n').at(-1),
  );
  install('tarball', tarball);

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
  install('git', `git+${pathToFileURL(repository)}`);
});
afterAll(() => rmSync(folder, { recursive: true, force: true }));

test('publint and attw find nothing', () => {
  run(folder, tool('publint'), 'run', '--strict', tarball);
  run(folder, tool('attw'), tarball, '--profile', 'esm-only', '--no-definitely-typed');
});

test.each(['tarball', 'git'])('the library and the command work when installed from the %s', async (name) => {
  const project = join(folder, name);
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

function typeCheck(name, files, options) {
  const project = join(folder, 'tarball', name);
  mkdirSync(project);
  for (const [file, text] of Object.entries(files)) writeFileSync(join(project, file), text);
  const compilerOptions = {
    strict: true,
    module: 'nodenext',
    target: 'es2023',
    types: ['node'],
    noEmit: true,
    ...options,
  };
  writeFileSync(join(project, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
  run(project, tool('tsc'));
}

test('the declarations need no DOM types', () =>
  typeCheck(
    'plain',
    { 'all.ts': "export * as all from 'rasterflow'; export * as java from 'rasterflow/java';" },
    { lib: ['es2023'] },
  ));

test('every TypeScript sample in the docs compiles against the installed package', () => {
  const samples = PAGES.flatMap((page) =>
    Array.from(readFileSync(fromRoot(page), 'utf8').matchAll(/^```ts\n(.*?)^```/gms), ([, code], i) => [
      `${page.replace(/\W/g, '-')}-${i}.ts`,
      code,
    ]),
  );
  expect(samples.length).toBeGreaterThan(15);
  const given = `declare const url: string;
    declare const signal: AbortSignal;
    declare const consumer: import('rasterflow').XImageConsumer;
    declare const producer: import('rasterflow').Producer;`;
  typeCheck('samples', { ...Object.fromEntries(samples), 'given.d.ts': given }, { skipLibCheck: true });
});
