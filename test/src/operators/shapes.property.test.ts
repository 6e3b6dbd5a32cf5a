import fc from 'fast-check';
import { ImageProducer, resize, rotate } from 'rasterflow';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { orientation, seeded } from '../../support/arbitraries.js';
import { flipBook } from '../../support/builders/gif.js';
import { picture } from '../../support/builders/pictures.js';
import { DONE, expectSamePixels, record } from '../../support/record.js';
import { expectScaledAsBySharp } from '../../support/scaled.js';
import { chunked, hesitant } from '../../support/sources.js';

const TRANSPARENT = { r: 0, g: 0, b: 0, alpha: 0 };
const between = (min, max) => fc.integer({ min, max });
const file = fc.record({
  width: between(40, 900),
  height: between(40, 900),
  orientation,
  kind: fc.constantFrom(
    ['jpeg', {}],
    ['jpeg', { chromaSubsampling: '4:4:4' }],
    ['jpeg', { progressive: true }],
    ['png', {}],
    ['png', { progressive: true }],
    ['webp', { effort: 0 }],
  ),
});
const shape = fc.record({
  width: between(12, 260),
  height: between(12, 260),
  fit: fc.constantFrom('fill', 'inside', 'cover', 'contain', 'outside'),
  position: fc.constantFrom('centre', 'top', 'left bottom', 'right', 'northeast'),
  background: fc.constantFrom(TRANSPARENT, '#08f', { r: 200, g: 10, b: 0, alpha: 0.6 }),
});
const SOURCES = { buffer: (bytes) => bytes, fast: chunked, slow: hesitant };

test(
  "any shape, orientation, chunking and speed gives sharp's size, and its pixels within 3",
  () =>
    fc.assert(
      fc.asyncProperty(
        file,
        shape,
        fc.constantFrom(...Object.keys(SOURCES)),
        between(500, 9000),
        fc.boolean(),
        async ({ width, height, orientation, kind }, shape, speed, chunk, asOption) => {
          const bytes = await picture(width, height)
            .withMetadata({ orientation })
            .toFormat(...kind)
            .toBuffer();
          const source = SOURCES[speed](bytes, [chunk]);
          const got = await record(
            asOption ? new ImageProducer(source, { fit: shape }) : new ImageProducer(source).pipe(resize(shape)),
          );
          await expectScaledAsBySharp(got, bytes, { ...shape, withoutEnlargement: shape.fit === 'inside' });
        },
      ),
      seeded(Number(process.env.SHAPE_RUNS ?? 80)),
    ),
  300_000,
);

test.each([0, 90, 180, 270, -90, 450])('rotate(%i) is exact', async (angle) => {
  const bytes = await picture(37, 23).png().toBuffer();
  const got = await record(new ImageProducer(bytes).pipe(rotate(angle)));
  expectSamePixels(got.rgba, await sharp(bytes).rotate(angle).ensureAlpha().raw().toBuffer());
});

test('contain gives every frame its borders, and cover cuts every frame', async () => {
  const contained = await record(flipBook(3), { fit: { width: 20, height: 40, fit: 'contain', background: '#f00' } });
  expect(contained.frames.map(({ rgba }) => [...rgba.subarray(0, 4), ...rgba.subarray(-4)].join())).toEqual(
    Array(3).fill('255,0,0,255,255,0,0,255'),
  );
  const covered = await record(flipBook(3), { fit: { width: 4, height: 8, fit: 'cover' } });
  expect([covered.width, covered.height, covered.frames.length]).toEqual([4, 8, 3]);
});

test.each([
  [{ width: 1.5 }, /^width/],
  [{ width: 9, fit: 'crop' }, /^fit/],
  [{ width: 9, position: 'middle' }, /^position/],
  [{ width: 9, background: 'red' }, /background/],
  [{ width: 9, background: { r: 0, g: 0, b: 0, alpha: 255 } }, /background.*alpha/],
])('%j is refused by name', (options, message) => {
  expect(() => resize(options)).toThrow(message);
  expect(() => new ImageProducer('a.jpg', { fit: options })).toThrow(message);
});

test("an enlargement past the producer's limit is refused, and a thin image is covered without one", async () => {
  const thin = await picture(1, 3000).png().toBuffer();
  const limits = { maxPixels: 100_000 };
  const vast = { width: 400, height: 400, fit: 'contain' };
  for (const producer of [
    new ImageProducer(thin, { limits, fit: vast }),
    new ImageProducer(thin, { limits }).pipe(resize(vast)),
  ]) {
    expect(await record(producer)).toMatchObject({ calls: ['end'], error: { code: 'LIMIT_EXCEEDED' } });
  }
  expect(await record(thin, { limits, fit: { width: 300, height: 300, fit: 'cover' } })).toMatchObject({
    status: DONE,
    height: 300,
  });
  expect(() => rotate(45)).toThrow(/angle/);
});
