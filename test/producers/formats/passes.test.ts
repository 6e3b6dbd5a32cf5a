import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { chunkSizes, seeded } from '../../support/arbitraries.js';
import { picture } from '../../support/builders/pictures.js';
import { DONE, expectSamePixels, meanError, record, sharpPixels } from '../../support/record.js';
import { chunked } from '../../support/sources.js';

describe.each([
  ['progressive JPEG', (image) => image.jpeg({ progressive: true }), 3],
  ['Adam7 PNG', (image) => image.png({ progressive: true }), 6],
  ['interlaced GIF', (image) => image.gif({ progressive: true, effort: 1 }), 3],
])('%s', async (_name, encode, mostPasses) => {
  const file = await encode(picture(301, 203)).toBuffer();
  const truth = await sharpPixels(file);
  const slowly = () => chunked(file, [Math.ceil(file.length / 16)], 25);

  test('a slow source gives a few previews without holes, and then exact pixels', async () => {
    const got = await record(slowly());
    expect([got.info.progressive, got.info.topDown, got.passes.length >= 1, got.passes.length <= mostPasses]).toEqual([
      true,
      false,
      true,
      true,
    ]);
    for (const preview of got.passes) {
      expect(preview.every((value, i) => i % 4 < 3 || value === 255)).toBe(true);
      expect(meanError(preview, truth)).toBeLessThan(12);
    }
    expectSamePixels(got.rgba, truth);
  });

  test('there are none for a complete source, or with previews off', async () => {
    for (const got of [await record(file), await record(slowly(), { previews: false })]) {
      expect([got.passes, got.painted]).toEqual([[], 301 * 203]);
    }
  });

  test('a cut file leaves its best preview', async () => {
    const got = await record(file.subarray(0, file.length * 0.7));
    expect([got.error.code, got.passes.length]).toEqual(['TRUNCATED', 1]);
    expect(meanError(got.rgba, truth)).toBeLessThan(6);
  });

  test('any chunking and any cut end in exact pixels or TRUNCATED', () =>
    fc.assert(
      fc.asyncProperty(chunkSizes, fc.option(fc.integer({ min: 8, max: file.length })), async (sizes, cut) => {
        const got = await record(chunked(file.subarray(0, cut ?? undefined), [...sizes, 2000]));
        if (got.status === DONE || cut === null) expectSamePixels(got.rgba, truth);
        else expect(got.error.code).toBe('TRUNCATED');
      }),
      seeded(25),
    ));
});

test('maxScans stops a JPEG before it is decoded', async () => {
  const got = await record(await picture(9, 9).jpeg({ progressive: true }).toBuffer(), { limits: { maxScans: 3 } });
  expect([got.error.code, got.painted]).toEqual(['LIMIT_EXCEEDED', 0]);
});
