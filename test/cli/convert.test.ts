import { existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { ImageProducer, probe } from 'rasterflow';
import { expect, test } from 'vitest';
import { flipBook } from '../support/builders/gif.js';
import { picture } from '../support/builders/pictures.js';
import { rasterflow, start } from '../support/command.js';
import { scratch } from '../support/files.js';

const photo = await picture(300, 200).jpeg().toBuffer();
const headerOf = (source) => probe(new ImageProducer(source));

function tree(files) {
  const path = scratch();
  mkdirSync(path('in/deep'), { recursive: true });
  for (const [name, content] of Object.entries(files)) writeFileSync(path('in', name), content);
  return path;
}

test('a folder keeps its tree, skips what is no image, and goes on after a failure', async () => {
  const path = tree({
    'a.jpg': photo,
    'a.txt': 'notes',
    'cut.jpg': photo.subarray(0, 2000),
    'deep/b.gif': flipBook(3),
  });
  const { status, stdout, stderr } = await rasterflow(
    'convert',
    path('in'),
    '-o',
    `${path('out')}/`,
    '--fit',
    '60',
    '--format',
    'webp',
  );
  expect([status, stdout, stderr]).toEqual([
    1,
    '2 converted, 1 failed, 1 skipped (no image)\n',
    expect.stringMatching(/cut.jpg: .*cut short/),
  ]);
  expect(readdirSync(path('out'), { recursive: true }).sort()).toEqual(['a.webp', 'deep', 'deep/b.webp']);
  expect(await headerOf(path('out/a.webp'))).toMatchObject({ width: 60, height: 40 });
  expect(await headerOf(path('out/deep/b.webp'))).toHaveProperty('loop');
});

test('two inputs for one name are refused before anything is written', async () => {
  const path = tree({ 'a.jpg': photo, 'a.gif': flipBook(2) });
  const { status, stderr } = await rasterflow('convert', path('in'), '-o', `${path('out')}/`, '--format', 'png');
  expect([status, stderr, existsSync(path('out'))]).toEqual([
    2,
    expect.stringMatching(/a.gif and .*a.jpg would both/),
    false,
  ]);
});

test('it works between pipes', async () => {
  const { child, done } = start(
    'convert',
    '-',
    '-o',
    '-',
    '--cover',
    '32x64',
    '--position',
    'left top',
    '--format',
    'png',
  );
  child.stdin.end(photo);
  expect(await headerOf((await done).bytes)).toMatchObject({ format: 'png', width: 32, height: 64 });
});

test.each([
  [['a.jpg', 'b.jpg', '-o', 'c.jpg'], /must be a folder/],
  [['a.jpg', '-o', 'c.xyz'], /must end in/],
  [['a.jpg', '-o', 'c.jpg', '--fit', '9', '--cover', '9'], /cannot be used with/],
  [['a.jpg', '-o', 'c.jpg', '--cover', '9', '--position', 'middle'], /position must be/],
  [['a.jpg', '-o', 'c.jpg', '--format', 'bmp'], /format must be/],
])('%j is wrong usage', async (args, message) => {
  expect(await rasterflow('convert', ...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
