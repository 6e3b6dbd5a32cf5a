import fc from 'fast-check';
import { ImageProducer } from 'rasterflow';
import { expect, test, vi } from 'vitest';
import { chunkSizes, seeded, sizeAndSeed } from '../../support/arbitraries.js';
import { BMP_KINDS, bmp, bmpFile } from '../../support/builders/bmp.js';
import { DONE, expectSamePixels, Recorder, record } from '../../support/record.js';
import { chunked, stalling } from '../../support/sources.js';

const anyBmp = fc
  .tuple(fc.constantFrom(...BMP_KINDS), fc.record({ ...sizeAndSeed, topDown: fc.boolean() }))
  .map(([kind, rest]) => bmp({ ...kind, ...rest }));
const palette = [
  [255, 0, 0],
  [0, 0, 255],
];

test('any kind in any chunking gives its pixels', () =>
  fc.assert(
    fc.asyncProperty(anyBmp, chunkSizes, async ({ file, rgba }, sizes) => {
      const got = await record(chunked(file, sizes));
      expect([got.status, got.warnings]).toEqual([DONE, []]);
      expectSamePixels(got.rgba, rgba);
    }),
    seeded(150),
  ));

test('a cut gives no wrong row', () =>
  fc.assert(
    fc.asyncProperty(anyBmp, fc.nat(), async ({ file, rgba }, cut) => {
      const got = await record(file.subarray(0, 18 + (cut % (file.length - 18))));
      expect(got.error?.code).toBe(got.painted === rgba.length / 4 ? undefined : 'TRUNCATED');
      for (const { y, height } of got.rects) {
        const rows = [y, y + height].map((row) => row * got.width * 4);
        expectSamePixels(got.rgba.subarray(...rows), rgba.subarray(...rows));
      }
    }),
    seeded(100),
  ));

test('rows come from the bottom while the source is stalled', async () => {
  const { file } = bmp({ width: 40, height: 100, bits: 24 });
  const stall = stalling(file, 54 + 120 * 30);
  const [producer, recorder] = [new ImageProducer(stall.source), new Recorder()];
  producer.addConsumer(recorder);
  const outcome = producer.startProduction();
  await vi.waitFor(() => expect(recorder.rects).toEqual([{ x: 0, y: 70, width: 40, height: 30 }]));
  stall.resume();
  expect((await outcome).status).toBe(DONE);
});

test('pixels that run-length codes pass over are black, and long runs are cut', async () => {
  const data = [9, 1, 0, 0, 0, 2, 1, 0, 1, 0, 0, 1];
  const got = await record(bmpFile({ width: 2, height: 3, bits: 8, compression: 'rle8', palette, data }));
  expect(got.rgba.toString('hex').match(/.{8}/g)).toEqual([
    '000000ff',
    '000000ff',
    '000000ff',
    'ff0000ff',
    '0000ffff',
    '0000ffff',
  ]);
});

test('an index without an entry is black', async () => {
  expect([...(await record(bmpFile({ width: 1, height: 1, bits: 8, palette, data: [7, 0, 0, 0] }))).rgba]).toEqual([
    0, 0, 0, 255,
  ]);
});

test.each([
  [{ bits: 0, compression: 5 }, 'UNSUPPORTED_FORMAT', /wraps a JPEG or a PNG/],
  [{ bits: 7 }, 'CORRUPT', /7 bits/],
  [{ bits: 8 }, 'CORRUPT', /no palette/],
  [{ bits: 16, masks: [0b101, 0, 0] }, 'CORRUPT', /gap/],
  [{ bits: 24, width: -4 }, 'CORRUPT', /size/],
  [{ bits: 24, width: 1e6, height: 1e6 }, 'LIMIT_EXCEEDED', /maxPixels/],
])('%j is %s', async (options, code, message) => {
  const { error } = await record(bmpFile({ width: 1, height: 1, data: [0, 0, 0, 0], ...options }));
  expect([error.code, error.message]).toEqual([code, expect.stringMatching(message)]);
});
