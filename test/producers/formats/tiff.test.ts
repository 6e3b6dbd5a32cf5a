import { deflateSync } from 'node:zlib';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { picture } from '../../support/builders/pictures.js';
import { oldStyleLzw, tiff } from '../../support/builders/tiff.js';
import { DONE, expectSamePixels, meanError, record, sharpPixels } from '../../support/record.js';
import { chunked } from '../../support/sources.js';

const ramp = (x, y) => [9 * x, 11 * y, 200 - x];
const plain = tiff({ pixel: ramp });
const fit = { width: 8, height: 8 };

/** The outcome, which has to be the same for a buffer, a stream and a reduced image. */
async function outcomeOf(file, options) {
  const all = [
    await record(file, options),
    await record(chunked(file, [997]), options),
    await record(file, { ...options, fit }),
  ];
  const [first, ...others] = all.map(({ error, warnings }) => [error?.code, warnings]);
  expect(others).toEqual([first, first]);
  return all[0];
}

describe.each([
  ['grey', 1, [100]],
  ['inverted grey', 0, [100]],
  ['RGB', 2, [200, 100, 50]],
  ['CMYK', 5, [20, 100, 200, 10]],
  ['Lab', 8, [150, 20, 30]],
])('%s', (_name, photometric, color) => {
  const extras = [[], [2], [1], [0], [2, 0], [0, 1], [0, 0, 0, 2, 0]];
  test.each([8, 16].flatMap((bits) => extras.map((extra) => [bits, extra])))(
    'of %i bits with the extra samples %j has its colour and its alpha',
    async (bits, extra) => {
      const build = (samples, tags) =>
        tiff({ bits, pixel: () => samples.map((value) => (bits > 8 ? Math.round(value * 257) : value)), tags });
      const [r, g, b] = await sharp(build(color, { 262: [photometric] }))
        .raw()
        .toBuffer();
      const stored = color.map((value) => (extra.includes(1) ? value * 0.6 : value));
      const tags = { 262: [photometric], ...(extra.length > 0 && { 338: extra }) };
      const file = build([...stored, ...extra.map((kind) => (kind ? 153 : 77))], tags);
      const hasAlpha = extra.some(Boolean);
      for (const options of [{}, { fit }]) {
        const { rgba, info, status, warnings } = await record(file, options);
        expect([status, warnings, info.hasAlpha, rgba.at(-1)]).toEqual([DONE, [], hasAlpha, hasAlpha ? 153 : 255]);
        expect(meanError(rgba.subarray(-4, -1), [r, g, b])).toBeLessThan(2.5);
      }
    },
  );
});

test('a large 16-bit Lab image is opaque', async () => {
  const file = tiff({ width: 400, height: 400, bits: 16, pixel: () => [40_000, 0, 0], tags: { 262: [8] } });
  expect((await record(file)).rgba.at(-1)).toBe(255);
});

test('planes of grey and alpha are put together', async () => {
  const tags = { 257: [1], 258: [8, 8], 262: [1], 273: [8, 10], 277: [2], 279: [2, 2], 284: [2], 338: [2] };
  const file = tiff({ width: 2, height: 2, pixel: (x, y) => [10 + x + 100 * y], tags });
  expect([...(await record(file)).rgba]).toEqual([10, 10, 10, 110, 11, 11, 11, 111]);
});

test.each([
  ['an unknown tag', { tags: { 65000: [1] } }, 0],
  ['an orientation of 0', { tags: { 274: [0] } }, 0],
  ['a name without its end', { tags: { 305: Buffer.from('scanner') } }, 0],
  ['30 MB of layers', { tags: { 37724: Buffer.alloc(30e6) } }, 0],
  ['a length of 0', { tags: { 279: [0] } }, 0],
  ['old-style LZW', { tags: { 259: [5] }, compress: oldStyleLzw }, 0],
  ['a length past the end', { tags: { 279: [9000] } }, 1],
  ['a compressed length past the end', { tags: { 259: [8], 279: [9000] }, compress: deflateSync }, 1],
  ['a next directory past the end', { next: 1e6 }, 1],
  ['only a preview', { tags: { 254: [1] } }, 1],
])('a TIFF with %s opens', async (_name, odd, warnings) => {
  const got = await outcomeOf(tiff({ pixel: ramp, ...odd }));
  expect([got.error, got.warnings.length]).toEqual([undefined, warnings]);
  expectSamePixels(got.rgba, await sharpPixels(plain));
});

test('damaged old-style LZW is CORRUPT', async () => {
  const file = tiff({ pixel: ramp, tags: { 259: [5] }, compress: oldStyleLzw }).fill(0xff, 100, 120);
  expect((await outcomeOf(file)).error.code).toBe('CORRUPT');
});

test('the last word may be missing, but not a part of an entry', async () => {
  expect(await outcomeOf(plain.subarray(0, -4))).toMatchObject({ status: DONE, warnings: [expect.any(String)] });
  expect((await outcomeOf(plain.subarray(0, -5))).error.code).toBe('TRUNCATED');
});

test.each([
  ['JPEG 2000', { 259: [34_712] }],
  ['Zstandard', { 259: [50_000] }],
  ['4242', { 259: [4242] }],
  ['YCbCr', { 262: [6], 530: [1, 1] }],
  ['ICC Lab', { 262: [9] }],
  ['12-bit', { 258: [12, 12, 12] }],
  ['raw photo', { 50706: Buffer.from([1, 4, 0, 0]) }],
  ['raw photo', { 254: [1], 330: [8] }],
  ['raw photo', { 262: [32_803] }],
])('%s is refused by name', async (name, tags) => {
  const { error } = await outcomeOf(tiff({ pixel: ramp, tags }));
  expect(error).toMatchObject({ code: 'UNSUPPORTED_FORMAT', message: expect.stringContaining(name) });
});

test.each([
  ['maxMetadataBytes', { 37724: Buffer.alloc(2000) }, { maxMetadataBytes: 1000 }],
  ['maxPixels', { 256: [4000], 257: [4000], 277: [60_000] }, {}],
  ['maxPixels', { 322: [32_768], 323: [32_768] }, {}],
])('%s bounds what a directory can ask for', async (name, tags, limits) => {
  const { error } = await outcomeOf(tiff({ pixel: ramp, tags }), { limits });
  expect(error).toMatchObject({ code: 'LIMIT_EXCEEDED', message: expect.stringContaining(name) });
});

describe.each([false, true])('with tiles %s', (tile) => {
  test.each(['lzw', 'deflate', 'packbits', 'jpeg'])('a lost sector in %s is no silent success', async (compression) => {
    const file = await picture(300, 300).tiff({ compression, tile }).toBuffer();
    const sound = await outcomeOf(file);
    expect(sound).toMatchObject({ status: DONE, warnings: [] });
    expectSamePixels(sound.rgba, await sharpPixels(file));
    for (const at of [0.1, 0.25, 0.4].map((part) => Math.floor(part * file.length))) {
      const { error, warnings } = await outcomeOf(Buffer.from(file).fill(0, at, at + 512));
      expect(error?.code ?? warnings.join()).toMatch(/CORRUPT|damaged/);
    }
  });
});
