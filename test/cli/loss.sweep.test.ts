import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { encodeImage, ImageProducer } from 'rasterflow';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { flipBook } from '../support/builders/gif.js';
import { avifOfSeveral, heic, tileOf } from '../support/builders/heic.js';
import { picture } from '../support/builders/pictures.js';
import { rasterflow, start } from '../support/command.js';
import { scratch } from '../support/files.js';
import { heicFile } from '../support/heic/files.js';

const gif = Buffer.from(flipBook(3));
const animated = async (format) => Buffer.from((await encodeImage(new ImageProducer(gif), { format })).data);
const pictures = ['ramp', 'waves'].map((name) => tileOf(heicFile(name)));
const SEVERAL = {
  'a.tif': await sharp(gif, { animated: true }).tiff().toBuffer(),
  'b.heic': heic(pictures[0], pictures),
  'c.gif': gif,
  'd.png': await animated('apng'),
  'e.webp': await animated('webp'),
  'f.avif': avifOfSeveral(Array(2).fill(await picture(64, 64).avif({ effort: 0 }).toBuffer())),
};
const photo = await picture(30, 20).jpeg().toBuffer();

function folder(files) {
  const path = scratch();
  mkdirSync(path('in'));
  for (const [name, content] of Object.entries(files)) writeFileSync(path('in', name), content);
  return path;
}

test('each output that lacks pages or frames gets one warning', async () => {
  const path = folder({ ...SEVERAL, 'still.gif': flipBook(1), 'still2.jpg': photo });
  const { status, stderr } = await rasterflow('convert', path('in'), '-o', `${path('out')}/`, '--format', 'jpeg');
  const warned = stderr.match(/\w+\.\w+(?=: warning: .*(pages|frame))/g);
  expect([status, warned.sort()]).toEqual([0, Object.keys(SEVERAL)]);
});

test('in place, animations are converted, and files with pages stay as they are', async () => {
  const path = folder(SEVERAL);
  const { status, stdout } = await rasterflow('convert', path('in'), '-o', path('in'), '--fit', '4');
  expect([status, stdout]).toEqual([1, '4 converted, 2 failed\n']);
  for (const name of ['a.tif', 'f.avif']) expect(readFileSync(path('in', name))).toEqual(SEVERAL[name]);
});

test.each(Object.keys(SEVERAL))('%s is not replaced by a still through a link', async (name) => {
  const path = folder({ [name]: SEVERAL[name] });
  symlinkSync(path('in', name), path('link.png'));
  const { status, stderr } = await rasterflow('convert', path('in', name), '-o', path('link.png'));
  expect([status, stderr]).toEqual([1, expect.stringMatching(/not replaced.*(pages|frame)/)]);
  expect([readdirSync(path('in')), readFileSync(path('in', name))]).toEqual([[name], SEVERAL[name]]);
});

test.each(['convert', 'decode'])('%s --page needs no warning, and still replaces nothing', async (command) => {
  const path = folder(SEVERAL);
  const run = (output) => rasterflow(command, path('in/a.tif'), '--page', '1', '-o', output);
  expect(await run(path('page.tif'))).toMatchObject({ status: 0, stderr: '' });
  expect((await run(`${path('in')}/../in/a.tif`)).status).toBe(1);
  expect(readFileSync(path('in/a.tif'))).toEqual(SEVERAL['a.tif']);
});

test('an output that is a link to another input is refused', async () => {
  const path = folder({ 'a.tif': SEVERAL['a.tif'], 'b.jpg': photo });
  mkdirSync(path('out'));
  symlinkSync(path('in/a.tif'), path('out/b.jpg'));
  const { status, stderr } = await rasterflow('convert', path('in'), '-o', path('out'));
  expect([status, stderr]).toEqual([2, expect.stringMatching(/would overwrite the input/)]);
});

test('a pipe gets the warning too', async () => {
  const { child, done } = start('convert', '-', '-o', '-', '--format', 'png');
  child.stdin.end(gif);
  expect(await done).toMatchObject({ status: 0, stderr: expect.stringMatching(/only the first frame/) });
});

test('--skip-existing lets a run be repeated beside its inputs', async () => {
  const path = folder({ 'a.jpg': photo });
  const run = () => rasterflow('convert', path('in'), '-o', path('in'), '--format', 'webp', '--skip-existing');
  await run();
  const first = readFileSync(path('in/a.webp'));
  for (const name of ['a.jpg', 'b.jpg']) writeFileSync(path('in', name), await picture(9, 9).jpeg().toBuffer());
  expect(await run()).toMatchObject({ status: 0, stdout: '1 converted, 2 skipped (output exists)\n' });
  expect(readFileSync(path('in/a.webp'))).toEqual(first);
});

test('HEICs that become PNGs by default get one hint', async () => {
  const path = folder({ 'a.heic': heicFile('ramp'), 'b.heic': heicFile('waves') });
  const hints = async (...args) => (await rasterflow('convert', ...args)).stderr.match(/gives smaller/g)?.length ?? 0;
  expect(await hints(path('in'), '-o', `${path('out')}/`)).toBe(1);
  expect(await hints(path('in'), '-o', `${path('out')}/`, '--format', 'png')).toBe(0);
  expect(await hints(path('in/a.heic'), '-o', path('a.png'))).toBe(0);
});
