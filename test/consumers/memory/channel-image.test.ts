import { ChannelImageConsumer, ImageProducer, readImage } from 'rasterflow';
import { expect, test } from 'vitest';
import { png } from '../../support/builders/png.js';
import { originalProducer, transparentIndices } from '../../support/original-producer.js';
import { expectSamePixels, sharpPixels } from '../../support/record.js';

function rgbaOf({ image, alpha }) {
  const byte = (from, channel, x, y) =>
    (from.getMaxSample(0) === 1 ? 255 : 1) * (from.getSample(channel, x, y) >> (from.getMaxSample(0) > 255 ? 8 : 0));
  const rgba = [];
  for (let y = 0; y < image.getHeight(); y++) {
    for (let x = 0; x < image.getWidth(); x++) {
      for (let c = 0; c < 3; c++) {
        rgba.push(
          image.getPalette?.().getSample(c, image.getSample(x, y)) ?? byte(image, c % image.getNumChannels(), x, y),
        );
      }
      rgba.push(alpha ? byte(alpha, 0, x, y) : 255);
    }
  }
  return rgba;
}

test.each([
  [{ colorType: 0, bitDepth: 1 }, 'Bilevel', undefined],
  [{ colorType: 0, bitDepth: 4, transparent: true }, 'Gray8', 'Gray8'],
  [{ colorType: 0, bitDepth: 16 }, 'Gray16', undefined],
  [{ colorType: 4 }, 'Gray8', 'Gray8'],
  [{ colorType: 3, bitDepth: 4, transparent: true }, 'Paletted8', 'Gray8'],
  [{ colorType: 2, orientation: 6 }, 'RGB24', undefined],
  [{ colorType: 6, bitDepth: 16 }, 'RGB48', 'Gray16'],
])('%j fills a %s image', async (kind, type, alphaType) => {
  const file = png({ width: 23, height: 19, ...kind });
  const result = await readImage(new ImageProducer(file));
  expect([result.image.getImageType(), result.alpha?.getImageType()]).toEqual([type, alphaType]);
  expectSamePixels(rgbaOf(result), await sharpPixels(file));
});

test('the consumer keeps its pixels after an error, where readImage throws', async () => {
  const file = png({ width: 50, height: 50 });
  const producer = new ImageProducer(file.subarray(0, 4000));
  const consumer = new ChannelImageConsumer();
  producer.addConsumer(consumer);
  await producer.startProduction();
  expect(consumer.error.code).toBe('TRUNCATED');
  expectSamePixels(rgbaOf(consumer).slice(0, 4000), (await sharpPixels(file)).subarray(0, 4000));
  await expect(readImage(producer)).rejects.toMatchObject({ name: 'ImageError', code: 'TRUNCATED' });
});

test('any masks, offset and scan size are honoured, and the colour model may change', async () => {
  const result = await readImage(
    originalProducer(
      ['init', 2, 2],
      ['setColorModel', 8, Uint32Array.of(0x010203ff), 0, 0, 0, 0],
      ['setPixelsByBytes', 0, 0, 1, 2, Uint8Array.of(0, 0), 0, 1],
      ['setColorModel', 16, new Uint32Array(0), 0xf800, 0x07e0, 0x001f, 0],
      ['setPixelsByLongs', 1, 0, 1, 2, Uint32Array.of(9, 0xf810, 9, 9, 0x0400), 1, 3],
      ['complete', 3],
    ),
  );
  expect([result.alpha, rgbaOf(result)]).toEqual([
    undefined,
    [1, 2, 3, 255, 255, 0, 132, 255, 1, 2, 3, 255, 0, 130, 0, 255],
  ]);
});

test('a palette of 257 entries works', async () => {
  expect(rgbaOf(await readImage(transparentIndices()))).toEqual([255, 0, 0, 255, 0, 255, 0, 255, 255, 255, 255, 0]);
});

test("the original producer's empty image is a failure", async () => {
  await expect(readImage(originalProducer(['init', 0, 0], ['complete', 3]))).rejects.toMatchObject({
    code: 'SOURCE_FAILED',
  });
});
