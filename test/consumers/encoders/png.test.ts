import { encodeImage, ImageProducer, resize } from 'rasterflow';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { textPage } from '../../support/builders/drawings.js';
import { picture } from '../../support/builders/pictures.js';
import { png } from '../../support/builders/png.js';
import { expectSamePixels, record, sharpPixels } from '../../support/record.js';
import { chunked } from '../../support/sources.js';
import { usePool } from '../../support/threads.js';

const encode = async (source, ...operators) =>
  (await encodeImage(new ImageProducer(source).pipe(...operators), { format: 'png' })).data;
const dithered = (channels = 3) => picture(400, 300, channels).png({ palette: true, effort: 1 }).toBuffer();

test.each([
  ['a screenshot', 1.02, () => textPage(900, 600).png().toBuffer()],
  ['a smaller screenshot', 1.03, () => textPage(900, 600).resize(640).png().toBuffer()],
  [
    'dither without a palette',
    1.02,
    async () =>
      sharp(await dithered())
        .png()
        .toBuffer(),
  ],
  ['a palette picture', 0.85, () => dithered()],
  ['a palette picture with alpha', 0.9, () => dithered(4)],
  ['a photo', 0.8, () => picture(500, 400).png().toBuffer()],
])("%s is exact, in at most %f of sharp's bytes", async (_, most, build) => {
  const file = await build();
  const data = await encode(file);
  expectSamePixels(await sharpPixels(data), await sharpPixels(file));
  expect(data.length / (await sharp(file).png().toBuffer()).length).toBeLessThanOrEqual(most);
  expect(data.equals(await encode(chunked(file, [777])))).toBe(true);
});

test.each([1, 2, 4, 8])('a palette of %i bits keeps its depth, in rows that end inside a byte', async (bitDepth) => {
  const file = png({ width: 37, height: 41, colorType: 3, bitDepth });
  const data = await encode(file);
  expect(await sharp(data).metadata()).toMatchObject({ isPalette: true, bitsPerSample: bitDepth });
  expectSamePixels(await sharpPixels(data), await sharpPixels(file));
});

test('a palette picture that gains colours is written without a palette', async () => {
  const file = await dithered();
  const data = await encode(file, resize({ width: 300 }));
  expect((await sharp(data).metadata()).isPalette).toBe(false);
  const { rgba } = await record(new ImageProducer(file).pipe(resize({ width: 300 })));
  expectSamePixels(await sharpPixels(data), rgba);
});

test('the frames of an APNG are filtered as a still is', async () => {
  const raw = { width: 600, height: 800, channels: 3, pageHeight: 400 };
  const frames = sharp(await textPage(600, 800).raw().toBuffer(), { raw });
  const file = await frames.webp({ lossless: true, effort: 0 }).toBuffer();
  const { data } = await encodeImage(new ImageProducer(file), { format: 'apng' });
  const strip = await sharp(file, { animated: true }).ensureAlpha().png().toBuffer();
  expect(data.length / strip.length).toBeLessThanOrEqual(1.05);
});

test('a thread gives the same bytes', async () => {
  const files = [await dithered(), await picture(300, 200).png().toBuffer()];
  const inPlace = await Promise.all(files.map((file) => encode(file)));
  const { tasks } = usePool(1);
  for (const [i, file] of files.entries()) expect((await encode(file)).equals(inPlace[i])).toBe(true);
  expect(tasks()).toEqual(expect.arrayContaining(['indexing', 'scanlineFiltering']));
});
