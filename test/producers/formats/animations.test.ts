import { frames, ImageProducer, readImage } from 'rasterflow';
import { expect, test, vi } from 'vitest';
import { apngAnimation, composite, gifAnimation, webpAnimation } from '../../support/builders/animations.js';
import { flipBook, gif, longGif, lzw } from '../../support/builders/gif.js';
import { bytes, picture } from '../../support/builders/pictures.js';
import { png } from '../../support/builders/png.js';
import { DONE, expectSamePixels, record, sharpPixels } from '../../support/record.js';
import { chunked, metered, stalling } from '../../support/sources.js';

const size = { width: 30, height: 20 };
const patch = { x: 4, y: 6, width: 5, height: 3, seed: 2 };

test.each([gifAnimation, apngAnimation, webpAnimation])(
  'a frame comes before the next one has begun to arrive (%#)',
  async (build) => {
    const { file } = await build({ ...size, frames: [size, patch] });
    const alone = await build({ ...size, frames: [size] });
    const endMarker = { 71: 1, 137: 12, 82: 0 }[file[0]];
    const stall = stalling(file, alone.file.length - endMarker);
    const seen = [];
    for await (const { index } of frames(new ImageProducer(stall.source))) {
      seen.push(index);
      stall.resume();
    }
    expect(seen).toEqual([0, 1]);
  },
);

test('the first frame of a GIF goes by bytes, and later ones send only what changed', async () => {
  const got = await record(gif({ ...size, frames: [size, patch] }));
  expect(got.calls.join(' ')).toBe('init model bytes frame model longs frame end');
  expect(got.rects[1]).toEqual({ x: 4, y: 6, width: 5, height: 3 });
});

test('the first frame may enlarge the canvas, and later ones are clipped', async () => {
  const { file, layers } = await gifAnimation({ width: 2, height: 2, frames: [patch, { x: 7, y: 7, ...size }] });
  const got = await record(file);
  expectSamePixels(got.frames[1].rgba, composite(9, 9, layers)[1]);
});

test.each([
  [undefined, 1],
  [0, 0],
  [2, 3],
])('a stored GIF loop count of %s is %i plays', async (repeats, loop) => {
  expect((await record(flipBook(2, { repeats }))).info.loop).toBe(loop);
});

test("a large GIF, whose LZW table fills up, gives sharp's pixels in several bands", async () => {
  for (const file of [await picture(700, 500).gif({ effort: 1 }).toBuffer(), gif({ width: 700, height: 500 })]) {
    const got = await record(chunked(file, [5000]));
    expectSamePixels(got.rgba, await sharpPixels(file));
    expect(got.rects.length).toBeGreaterThan(1);
  }
});

test('missing pixels stay transparent, and a bad code is CORRUPT', async () => {
  const short = gif({ ...size, frames: [{ ...size, data: lzw(Array(45).fill(1), 4) }] });
  const { alpha } = await readImage(new ImageProducer(short));
  expect([alpha.getSample(14, 1), alpha.getSample(15, 1)]).toEqual([255, 0]);
  expect((await record(gif({ ...size, frames: [{ ...size, data: bytes([4, 2, 0xf0, 0xff, 0]) }] }))).error.code).toBe(
    'CORRUPT',
  );
});

test('a 16-bit APNG whose default image is its first frame keeps its depth', async () => {
  const { file, layers } = await apngAnimation({ ...size, bitDepth: 16, hiddenDefault: false, frames: [size, patch] });
  expectSamePixels((await record(file)).frames[1].rgba, composite(30, 20, layers)[1]);
  expect((await readImage(new ImageProducer(file))).image.getImageType()).toBe('RGB48');
});

test.each([{ maxFrames: 3 }, { maxTotalPixels: 3 * 16 * 12 }])(
  '%j is an error after the frames that fit',
  async (limits) => {
    expect((await record(flipBook(3), { limits })).status).toBe(DONE);
    const got = await record(flipBook(4), { limits });
    expect([got.frames.length, got.error.code]).toEqual([3, 'LIMIT_EXCEEDED']);
  },
);

test('readImage and break both leave after one frame, and release the source', async () => {
  const file = longGif();
  const [read, iterated] = [metered(file), metered(file)];
  expect((await readImage(new ImageProducer(read.source))).image.getImageType()).toBe('Paletted8');
  for await (const _ of frames(new ImageProducer(iterated.source))) break;
  for (const meter of [read, iterated]) {
    await vi.waitFor(() => expect(meter.released).toBe(true));
    expect(meter.read).toBeLessThan(file.length / 2);
  }
});

test('a still is one frame', async () => {
  const seen = [];
  for await (const frame of frames(new ImageProducer(png(size)))) seen.push(frame);
  expect(seen).toMatchObject([{ ...size, index: 0, duration: 0 }]);
  expectSamePixels(seen[0].data, await sharpPixels(png(size)));
});
