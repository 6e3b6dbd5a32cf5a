import { encodeImage, ImageProducer } from 'rasterflow';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { codesOf, tableFor } from '../../../consumers/encoders/jpeg/huffman.js';
import { textPage } from '../../support/builders/drawings.js';
import { picture } from '../../support/builders/pictures.js';
import { expectSamePixels, sharpPixels } from '../../support/record.js';
import { chunked } from '../../support/sources.js';
import { usePool } from '../../support/threads.js';

const encode = async (source, options = {}) =>
  (await encodeImage(new ImageProducer(source), { format: 'jpeg', ...options })).data;
const letter = () => textPage(1001, 1403, 300, 380);
const aboveAPhoto = async () =>
  sharp(await picture(1000, 1200).png({ compressionLevel: 0 }).toBuffer()).extend({ top: 600, background: '#fff' });

test.each([
  ['a blank page', 1.01, () => textPage(1001, 1403, 0, 0), {}],
  ['a nearly blank page', 1.01, letter, {}],
  ['a nearly blank page with full chroma', 1.05, letter, { chromaSubsampling: '4:4:4', quality: 100 }],
  ['a page whose text outlasts what is held', 1.05, () => textPage(1000, 2100, 400, 1300), {}],
  ['a photo below blank paper', 1.05, aboveAPhoto, {}],
])("%s has the pixels of sharp's file, in at most %f of its bytes", async (_, most, build, options) => {
  const file = await (await build()).png({ compressionLevel: 1 }).toBuffer();
  const [ours, theirs] = [await encode(file, options), await sharp(file).jpeg(options).toBuffer()];
  expectSamePixels(await sharpPixels(ours), await sharpPixels(theirs));
  expect(ours.length / theirs.length).toBeLessThanOrEqual(most);
});

test('neither chunks nor a thread change the bytes, and a photo is not coded again', async () => {
  const page = await letter().png().toBuffer();
  const inPlace = await encode(page);
  const { tasks } = usePool(1);
  await encode(await picture(1000, 800).jpeg().toBuffer());
  expect(tasks()).not.toContain('recoding');
  expect((await encode(chunked(page, [999]))).equals(inPlace)).toBe(true);
  expect(tasks()).toContain('recoding');
});

test('however uneven the weights, no code is longer than 16 bits or all ones', () => {
  const table = tableFor(Array.from({ length: 40 }, (_, i) => 2 ** i));
  expect(table).toHaveLength(40);
  expect([...codesOf(table)].at(-1)).toMatchObject({ symbol: 0, length: 16, to: 0xffff });
});
