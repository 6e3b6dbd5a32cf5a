import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { gif } from '../support/builders/gif.js';
import { rasterflow } from '../support/command.js';
import { scratch } from '../support/files.js';
import { expectSamePixels, sharpPixels } from '../support/record.js';

const size = { width: 12, height: 8 };
const file = gif({ ...size, repeats: 2, frames: [50, 120, 30].map((duration, seed) => ({ ...size, duration, seed })) });

function folderWith(content) {
  const at = scratch();
  writeFileSync(at('in.gif'), content);
  return at;
}

test('frames writes numbered files and their durations', async () => {
  const at = folderWith(file);
  expect((await rasterflow('frames', at('in.gif'), '-o', at('a', 'b'))).status).toBe(0);
  const index = JSON.parse(readFileSync(at('a', 'b', 'frames.json')));
  expect(index).toMatchObject({
    ...size,
    loop: 3,
    frames: [{ file: 'frame-00000.png', duration: 50 }, { duration: 120 }, { duration: 30 }],
  });
  expectSamePixels(await sharpPixels(at('a', 'b', index.frames[2].file)), await sharpPixels(file, { page: 2 }));
});

test('frames keeps what came before a cut', async () => {
  const at = folderWith(file.subarray(0, -20));
  expect((await rasterflow('frames', at('in.gif'), '-o', at('out'))).status).toBe(1);
  expect(readdirSync(at('out'))).toEqual(['frame-00000.png', 'frame-00001.png', 'frames.json']);
  expect(JSON.parse(readFileSync(at('out', 'frames.json'))).error.code).toBe('TRUNCATED');
});

test.each(['out.gif', 'out.webp'])('decode keeps the animation in %s', async (name) => {
  const at = folderWith(file);
  expect(await rasterflow('decode', at('in.gif'), '-o', at(name))).toMatchObject({ status: 0, stderr: '' });
  expect(await sharp(at(name)).metadata()).toMatchObject({ pages: 3, delay: [50, 120, 30], loop: 3 });
});

test('decode says when a still format takes only the first frame', async () => {
  const at = folderWith(file);
  expect((await rasterflow('decode', at('in.gif'), '-o', at('out.png'))).stderr).toMatch(/only the first of 3 frames/);
  expectSamePixels(await sharpPixels(at('out.png')), await sharpPixels(file));
});

test('view without a terminal prints the first frame once', async () => {
  const { status, stdout } = await rasterflow('view', folderWith(file)('in.gif'));
  expect([status, stdout.match(/▀/g).length, stdout.includes('?25l')]).toEqual([0, 12 * 4, false]);
});
