import { writeFileSync } from 'node:fs';
import { encodeImage, events, frames, ImageProducer, probe, resize, withSharp, writeImage } from 'rasterflow';
import { createImageHandler } from 'rasterflow/server';
import sharp from 'sharp';
import { describe, expect, test } from 'vitest';
import { planVariant, planVariants } from '../stores/variant.js';
import { flipBook } from './support/builders/gif.js';
import { picture } from './support/builders/pictures.js';
import { rasterflow } from './support/command.js';
import { scratch } from './support/files.js';

const plain = (width, height, background = '#777') => sharp({ create: { width, height, channels: 4, background } });
const detail = await picture(100, 100).png().toBuffer();
const withDetailAt = (left) => plain(400, 100).composite([{ input: detail, left, top: 0 }]);
const wide = await withDetailAt(270).png().toBuffer();

const rgbaOf = (image) => image.ensureAlpha().raw().toBuffer();
const meanError = (a, b) =>
  a.length === b.length ? a.reduce((sum, v, i) => sum + Math.abs(v - b[i]), 0) / a.length : 255;
const made = (file, variant) => new ImageProducer(file).pipe(...planVariant(variant).operators);
const edited = (file, edit) => new ImageProducer(file).pipe(withSharp(edit));
async function framesOf(producer) {
  const all = [];
  for await (const frame of frames(producer)) all.push(frame);
  return all;
}
const pixelsOf = async (producer) => (await framesOf(producer))[0].data;

test.each([
  [{ original: {} }, /"original"/],
  [{ 'a/b': {} }, /"a\/b"/],
  [{ a: null }, /"a".*must be an object/],
  [{ a: { width: 0 } }, /"a".*width/],
  [{ a: { fit: 'cover' } }, /needs a width/],
  [{ a: { format: 'bmp' } }, /format/],
  [{ a: { pipe: [1] } }, /pipe/],
  [{ a: { withoutEnlargement: 1 } }, /withoutEnlargement/],
  [{ a: { width: 9, height: 9, position: 'entropy' } }, /needs the fit cover/],
  [{ a: { width: 9, position: { x: 30, y: 0 } } }, /from 0 to 1/],
])('the variants %j are refused', (variants, message) => {
  expect(() => planVariants(variants)).toThrow(message);
});

test.each(['fill', 'inside', 'outside', 'cover', 'contain'])("%s without enlargement has sharp's size", async (fit) => {
  const stored = picture(320, 240).withMetadata({ orientation: 6 });
  for (const file of [await stored.png().toBuffer(), await stored.jpeg().toBuffer()]) {
    for (const [width, height] of [[900, 900], [900, 50], [50, 900], [50, 50], [300, 300], [900], [undefined, 900]]) {
      const options = { width, height, fit, withoutEnlargement: true };
      const { info } = await sharp(file).autoOrient().resize(options).toBuffer({ resolveWithObject: true });
      for (const producer of [made(file, options), new ImageProducer(file, { fit: options })]) {
        expect((await framesOf(producer))[0]).toMatchObject({ width: info.width, height: info.height });
      }
    }
  }
});

test.each([
  [0.8, 270],
  [0, 0],
  [0.95, 300],
])('a focal point at %d of the upright picture cuts from column %d', async (x, left) => {
  const turned = await sharp(wide).rotate(270).withMetadata({ orientation: 6 }).toBuffer();
  const fit = { width: 100, height: 100, fit: 'cover', position: { x, y: 0.1 } };
  const expected = await rgbaOf(sharp(wide).extract({ left, top: 0, width: 100, height: 100 }));
  for (const producer of [made(turned, fit), new ImageProducer(turned, { fit })]) {
    expect(meanError(await pixelsOf(producer), expected)).toBe(0);
  }
});

describe.each(['attention', 'entropy'])('%s', (position) => {
  const square = (side) => ({ width: side, height: side, fit: 'cover', position });

  test.each([50, 100, 200])("gives sharp's cut at %d pixels", async (side) => {
    const expected = await rgbaOf(sharp(wide).resize(square(side)));
    expect(meanError(await pixelsOf(made(wide, square(side))), expected)).toBeLessThan(side > 100 ? 12 : 3);
  });

  test("keeps the first frame's cut", async () => {
    const pages = [wide, await withDetailAt(0).png().toBuffer()];
    const file = await sharp(pages, { join: { animated: true } })
      .webp({ lossless: true })
      .toBuffer();
    const [first, second] = await framesOf(made(file, square(100)));
    expect([new Set(first.data).size > 100, new Set(second.data).size]).toEqual([true, 2]);
  });

  test('gives the header without the pixels, and fails on a cut file', async () => {
    const cut = wide.subarray(0, wide.length / 2);
    expect(await probe(made(cut, square(50)))).toMatchObject({ width: 50, height: 50 });
    await expect(encodeImage(made(cut, square(50)))).rejects.toMatchObject({ code: 'TRUNCATED' });
  });

  test('cuts a thin strip before it enlarges it, within the limit', async () => {
    const strip = await picture(4000, 2).gif().toBuffer();
    const within = (maxPixels) =>
      new ImageProducer(strip, { limits: { maxPixels } }).pipe(...planVariant(square(200)).operators);
    expect(await encodeImage(within(40_000))).toMatchObject({ width: 200, height: 200 });
    await expect(encodeImage(within(39_999))).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  });

  test('is refused by resize and fit, with a hint', () => {
    expect(() => resize(square(9))).toThrow(/variants/);
    expect(() => new ImageProducer(wide, { fit: square(9) })).toThrow(/variants/);
  });
});

describe('withSharp', () => {
  test('edits each frame, and keeps the timing', async () => {
    const file = flipBook(3, { repeats: 2, duration: 70 });
    const seen = [];
    const after = await framesOf(
      edited(file, async (image, frame) => {
        seen.push(frame);
        return image.extend(2);
      }),
    );
    const timing = ({ index, duration, info }) => [index, duration, info.loop];
    expect(after.map(timing)).toEqual((await framesOf(new ImageProducer(file))).map(timing));
    expect(seen).toEqual([0, 1, 2].map((index) => ({ width: 16, height: 12, index })));
    expect(after[2]).toMatchObject({ width: 20, height: 16 });
  });

  test.each([
    ['negate leaves an opaque frame opaque', '#000', (image) => image.negate(), [255, 255, 255, 255]],
    ['gray keeps its alpha', '#ffffff80', (image) => image.grayscale(), [255, 255, 255, 128]],
    ['one channel is gray', '#f00', (image) => image.extractChannel(0), [255, 255, 255, 255]],
    ['a format is ignored', '#f00', (image) => image.jpeg(), [255, 0, 0, 255]],
  ])('%s', async (_name, color, edit, expected) => {
    expect([...(await pixelsOf(edited(await plain(1, 1, color).png().toBuffer(), edit)))]).toEqual(expected);
  });

  test('keeps metadata', async () => {
    const file = await picture(20, 20)
      .withExif({ IFD0: { Artist: 'Ada' } })
      .jpeg()
      .toBuffer();
    const { data } = await encodeImage(
      edited(file, (image) => image.blur(1)),
      { keepMetadata: true },
    );
    expect((await sharp(data).metadata()).exif.includes('Ada')).toBe(true);
  });

  test.each([
    [(image, { index }) => image.resize(8 + index), /frame 1 9×7, but the first 8×6/],
    [(image) => image.toBuffer(), /must return a sharp instance/],
    [() => Promise.reject(new Error('no logo')), /no logo/],
  ])('fails for %s', async (edit, message) => {
    const failure = { code: 'CONSUMER_FAILED', message: expect.stringMatching(message) };
    await expect(framesOf(edited(flipBook(2), edit))).rejects.toMatchObject(failure);
  });

  test('is aborted while an edit hangs', async () => {
    const stop = new AbortController();
    const hang = withSharp(() => new Promise(() => stop.abort()));
    const sequence = events(new ImageProducer(wide).pipe(hang), { signal: stop.signal });
    await expect(sequence.next()).rejects.toMatchObject({ code: 'ABORTED' });
  });
});

test.each([
  ['jpg', 'jpeg'],
  ['tif', 'tiff'],
])('%s names %s', async (name, format) => {
  const path = scratch()('out');
  await writeImage(new ImageProducer(wide), path, { format: name });
  expect((await sharp(path).metadata()).format).toBe(format);
  expect(await encodeImage(new ImageProducer(wide), { format: name })).toMatchObject({
    format,
    mediaType: `image/${format}`,
  });
});

test.each([
  ['0.8,.5', { x: 0.8, y: 0.5 }],
  ['attention', 'attention'],
])('the handler and convert take the position %s', async (text, position) => {
  const expected = await pixelsOf(made(wide, { width: 50, height: 50, fit: 'cover', position }));
  const handle = createImageHandler({ load: () => wide });
  const ask = (query) => handle(new Request(`http://localhost/images/a?${query}`));
  const response = await ask(`format=tif&cover=50&position=${text}`);
  expect(meanError(await rgbaOf(sharp(await response.arrayBuffer())), expected)).toBe(0);
  for (const query of ['contain=50&position=entropy', 'cover=50&position=2,0'])
    expect((await ask(query)).status).toBe(400);

  const path = scratch();
  writeFileSync(path('a.png'), wide);
  await rasterflow(
    'convert',
    path('a.png'),
    '-o',
    `${path('out')}/`,
    '--format',
    'tif',
    '--cover',
    '50',
    '--position',
    text,
  );
  expect(meanError(await rgbaOf(sharp(path('out', 'a.tif'))), expected)).toBe(0);
});
