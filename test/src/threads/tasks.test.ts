import { deflateSync } from 'node:zlib';
import { ImageProducer, resize } from 'rasterflow';
import { describe, expect, test } from 'vitest';
import { flipBook, gif } from '../../support/builders/gif.js';
import { picture } from '../../support/builders/pictures.js';
import { png } from '../../support/builders/png.js';
import { DONE, record } from '../../support/record.js';
import { chunked, hesitant } from '../../support/sources.js';
import { usePool } from '../../support/threads.js';

/** More than one band. */
const size = { width: 640, height: 480 };
const photo = () => picture(size.width, size.height);

const FILES = [
  ['a baseline JPEG', 'jpeg', await photo().jpeg().toBuffer()],
  ['a progressive JPEG', 'jpeg', await photo().jpeg({ progressive: true }).toBuffer()],
  ['a grey JPEG', 'jpeg', await photo().toColourspace('b-w').jpeg().toBuffer()],
  ['a plain PNG', 'png', png(size)],
  ['a PNG with a palette', 'png', png({ ...size, colorType: 3, transparent: true })],
  ['a 16-bit PNG', 'png', png({ ...size, colorType: 6, bitDepth: 16 })],
  ['an interlaced PNG', 'png', png({ ...size, interlaced: true })],
  ['an interlaced PNG with a palette', 'png', png({ ...size, colorType: 3, bitDepth: 4, interlaced: true })],
  ['a GIF', 'gif', gif(size)],
  ['an interlaced GIF', 'gif', gif({ ...size, frames: [{ ...size, interlaced: true }] })],
];

/** Records a production in place and in a thread, which must give the same. */
async function expectSameInThread(task, open) {
  const off = usePool(0);
  const wanted = await record(open());
  expect(off.tasks()).toEqual([]);
  const on = usePool(1);
  const got = await record(open());
  expect([on.tasks(), on.load()]).toEqual([expect.arrayContaining([task]), 0]);

  const facts = ({ status, error, warnings, info, palette }) => [status, error?.message, warnings, info, palette];
  const pictures = ({ rgba, frames }) => Buffer.concat([rgba, ...frames.map((frame) => frame.rgba)]);
  expect(facts(got)).toEqual(facts(wanted));
  expect(pictures(got).equals(pictures(wanted))).toBe(true);
  return got;
}

const modelsOf = ({ calls }) => calls.filter((call) => call === 'model').length;

describe.each(FILES)('%s is the same in a thread as in place', (_name, task, file) => {
  test.each([
    ['at hand', () => new ImageProducer(file)],
    ['from a slow source', () => new ImageProducer(hesitant(file, [5000, 70_000]))],
    ['with fit', () => new ImageProducer(file, { fit: { width: 200 } })],
  ])('%s, with one colour model', async (_way, open) => {
    const got = await expectSameInThread(task, open);
    expect([got.status, modelsOf(got)]).toEqual([DONE, 1]);
  });

  test('when it is cut', async () => {
    const half = file.subarray(0, file.length >> 1);
    const got = await expectSameInThread(task, () => new ImageProducer(chunked(half, [9000]), { previews: false }));
    expect(got.error.code).toBe('TRUNCATED');
  });
});

test.each([
  ['a grey image', png({ ...size, colorType: 0 })],
  ['an image with alpha', png({ ...size, colorType: 6 })],
  ['an animation', flipBook(3, { width: 160, height: 120, repeats: 0 })],
])('resize of %s is the same in a thread as in place, with one colour model', async (_name, file) => {
  const got = await expectSameInThread('scale', () => new ImageProducer(file).pipe(resize({ width: 700 })));
  expect([got.status, got.width, modelsOf(got)]).toEqual([DONE, 700, 1]);
});

test('a fault that a thread finds keeps its code', async () => {
  const file = png({ ...size, data: deflateSync(Buffer.alloc(size.height * (1 + 3 * size.width), 9)) });
  const { error } = await expectSameInThread('png', () => new ImageProducer(file));
  expect(error).toMatchObject({ code: 'CORRUPT', message: expect.stringMatching(/filter type 9/) });
});
