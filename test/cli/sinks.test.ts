import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { picture } from '../support/builders/pictures.js';
import { fromRoot, rasterflow, start } from '../support/command.js';
import { scratch } from '../support/files.js';
import { expectSamePixels, sharpPixels } from '../support/record.js';

const file = await picture(600, 400).jpeg().toBuffer();

function project() {
  const at = scratch();
  writeFileSync(at('photo.jpg'), file);
  mkdirSync(at('node_modules'));
  symlinkSync(fromRoot(''), at('node_modules', 'rasterflow'));
  return at;
}

test('the sink in the docs runs beside the built-in ones, and a failing one stops no other', async () => {
  const at = project();
  const [, sample] = /```js\n(\/\/ brightness.*?)```/s.exec(readFileSync(fromRoot('docs/consumers.md'), 'utf8'));
  expect(sample.split('\n').length).toBeLessThan(25);
  writeFileSync(at('brightness.mjs'), sample);
  writeFileSync(at('broken.mjs'), 'export default () => () => { throw new Error("no room"); };');
  const specs = ['stats', 'thumbhash', `${at('brightness.mjs')}:threshold=0`, at('broken.mjs')];

  const { status, stdout, stderr } = await rasterflow(
    'decode',
    at('photo.jpg'),
    ...specs.flatMap((spec) => ['--sink', spec]),
    '-o',
    at('out.png'),
  );
  expect([status, stderr]).toEqual([1, `rasterflow: ${at('broken.mjs')}: no room\n`]);
  expect(specs.map((spec) => JSON.parse(stdout)[spec])).toMatchObject([
    { width: 600 },
    expect.any(String),
    { share: 1 },
    { error: { message: 'no room' } },
  ]);
  expectSamePixels(await sharpPixels(at('out.png')), await sharpPixels(file));
});

test('an unknown sink is wrong usage, and `sinks` lists the known ones', async () => {
  expect(await rasterflow('decode', 'a.png', '--sink', 'nope')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/stats, thumbhash/),
  });
  expect((await rasterflow('sinks')).stdout).toMatch(/^stats .*\nthumbhash /);
});

test('--raw writes only pixels to standard output', async () => {
  const { bytes, stderr } = await rasterflow('decode', project()('photo.jpg'), '--raw', '--json');
  expectSamePixels(bytes, await sharpPixels(file));
  expect(JSON.parse(stderr)).toMatchObject({ width: 600, height: 400 });
});

test('a closed pipe ends --raw quietly, though the input goes on', async () => {
  const { child, done } = start('decode', '-', '--raw');
  child.stdout.once('data', () => child.stdout.destroy());
  child.stdin.write(file.subarray(0, -100));
  expect(await done).toMatchObject({ status: 0, stderr: '' });
});
