import fc from 'fast-check';
import { encodeImage, fromEvents, ImageProducer } from 'rasterflow';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { animation, chunkSizes, seeded } from '../../support/arbitraries.js';
import { apngAnimation, gifAnimation } from '../../support/builders/animations.js';
import { picture } from '../../support/builders/pictures.js';
import { expectSamePixels, meanError, premultiplied, record, sharpPixels } from '../../support/record.js';
import { chunked } from '../../support/sources.js';

const side = fc.integer({ min: 1, max: 120 });
const played = (frames) => frames.reduce((sum, { duration }) => sum + (duration <= 10 ? 100 : duration), 0);

test.each([
  ['jpeg', 6, { chromaSubsampling: '4:4:4' }],
  ['png', 0, {}],
  ['apng', 0, {}],
  ['webp', 0, { lossless: true, effort: 0 }],
  ['gif', 9, { effort: 1 }],
  ['avif', 6, { quality: 80, effort: 0 }],
  ['tiff', 0, {}],
])(
  'a still of any size comes back from %s within %i, in the same bytes however it was chunked',
  (format, most, options) =>
    fc.assert(
      fc.asyncProperty(side, side, fc.boolean(), chunkSizes, async (width, height, alpha, sizes) => {
        const file = await picture(width, height, alpha && most === 0 ? 4 : 3)
          .png()
          .toBuffer();
        const { data, ...facts } = await encodeImage(new ImageProducer(file), { format, ...options });
        expect(facts).toEqual({ format, mediaType: `image/${format}`, width, height, frames: 1, warnings: [] });
        expect(
          meanError(premultiplied(await sharpPixels(data)), premultiplied(await sharpPixels(file))),
        ).toBeLessThanOrEqual(most);
        expect(
          (await encodeImage(new ImageProducer(chunked(file, sizes)), { format, ...options })).data.equals(data),
        ).toBe(true);
      }),
      seeded(12),
    ),
);

test.each([
  ['apng', apngAnimation, {}],
  ['webp', apngAnimation, { lossless: true, effort: 0 }],
  ['gif', gifAnimation, { effort: 1 }],
])('an animation keeps its frames, its transparency, its time and its loop count in %s', (format, build, options) =>
  fc.assert(
    fc.asyncProperty(
      animation.filter(({ frames }) => frames.length > 1),
      async (recipe) => {
        const { file } = await build(recipe);
        const { data, frames } = await encodeImage(new ImageProducer(file), { format, ...options });
        const [source, copy] = [await record(file), await record(data)];
        expect([copy.warnings, frames, played(copy.frames), copy.info.loop]).toEqual([
          [],
          source.frames.length,
          played(source.frames),
          recipe.loop,
        ]);
        const alphaOf = (rgba) => rgba.filter((_, i) => i % 4 === 3);
        const strip = format === 'apng' ? undefined : await sharpPixels(data, { animated: true });
        if (strip)
          expect(alphaOf(strip).equals(alphaOf(Buffer.concat(source.frames.map(({ rgba }) => rgba))))).toBe(true);
        for (const [i, { rgba }] of source.frames.entries()) {
          // A frame of a GIF may show more colours than one palette holds.
          if (format === 'gif')
            expect(meanError(premultiplied(copy.frames[i].rgba), premultiplied(rgba))).toBeLessThan(8);
          else expectSamePixels(copy.frames[i].rgba, rgba);
        }
      },
    ),
    seeded(40),
  ),
);

test.each(['4:2:0', '4:4:4'])(
  "a large %s JPEG, joined from bands, has the pixels of sharp's",
  async (chromaSubsampling) => {
    const file = await picture(1203, 901).png({ compressionLevel: 0 }).toBuffer();
    const { data } = await encodeImage(new ImageProducer(file), { format: 'jpeg', quality: 60, chromaSubsampling });
    expect(data.includes(Buffer.of(0xff, 0xd1))).toBe(true);
    expectSamePixels(
      await sharpPixels(data),
      await sharpPixels(await sharp(file).jpeg({ quality: 60, chromaSubsampling }).toBuffer()),
    );
  },
);

const flicks = (durations) =>
  fromEvents([
    { type: 'init', width: 1, height: 1, info: { loop: 0 } },
    ...durations.flatMap((duration, index) => [
      { type: 'pixels', x: 0, y: 0, width: 1, height: 1, encoding: 'rgba', data: Uint8Array.of(index, 0, 0, 255) },
      { type: 'frame', index, duration },
    ]),
  ]);

test.each(['gif', 'webp', 'apng'])('%s carries what its clock cannot hold', async (format) => {
  for (const durations of [Array(50).fill(12), Array(30).fill(1000 / 30), [500, 700_000, 0]]) {
    const { frames } = await record((await encodeImage(flicks(durations), { format, lossless: true })).data);
    expect(Math.min(...frames.map(({ duration }) => duration))).toBeGreaterThan(10);
    expect(Math.abs(played(frames) - played(durations.map((duration) => ({ duration }))))).toBeLessThanOrEqual(20);
    expect(frames.at(-1).rgba[0]).toBe(durations.length - 1);
  }
});
