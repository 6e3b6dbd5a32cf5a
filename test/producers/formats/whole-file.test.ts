import { once } from 'node:events';
import { createServer } from 'node:http';
import { ImageProducer, probe } from 'rasterflow';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { bytes, picture, uint16, uint32 } from '../../support/builders/pictures.js';
import { scratch } from '../../support/files.js';
import { expectSamePixels, record, sharpPixels } from '../../support/record.js';
import { chunked, stalling } from '../../support/sources.js';

const svg = (body, size = 20) =>
  Buffer.from(`<svg xmlns="http://www.w3.org/2000/svg" width="${size}" height="${size}">${body}</svg>`);

/** An uncompressed grey TIFF with its directory first. */
function leadingTiff(tags = {}) {
  const fields = Object.entries({ 256: 64, 257: 64, 258: 8, 262: 1, 273: 200, 277: 1, 279: 4096, ...tags });
  const entries = fields.map(([tag, value]) => bytes(uint16(tag), uint16(3), uint32(1), uint16(value), [0, 0]));
  return Buffer.concat([bytes('MM\0*', uint32(8), uint16(fields.length), ...entries, uint32(0))], 200 + 8192);
}

const files = {
  'lossy WebP': () => picture(61, 47).webp().toBuffer(),
  'lossless WebP with alpha': () => picture(61, 47, 4).webp({ lossless: true }).toBuffer(),
  'turned WebP': () => picture(61, 47).withMetadata({ orientation: 5 }).webp().toBuffer(),
  'turned TIFF': () => picture(61, 47).withMetadata({ orientation: 8 }).tiff({ compression: 'lzw' }).toBuffer(),
  '16-bit TIFF': () => picture(61, 47).toColourspace('rgb16').tiff({ compression: 'lzw' }).toBuffer(),
  'grey TIFF': async () => leadingTiff().subarray(0, 4296),
  AVIF: () => picture(61, 47, 4).avif({ effort: 0 }).toBuffer(),
  SVG: async () =>
    bytes('<?xml version="1.0"?>\n<!-- ', 'long '.repeat(9), '-->', svg('<circle r="15" fill="teal"/>'.repeat(9))),
};

test.each(Object.keys(files))("%s gives sharp's pixels, and TRUNCATED when it is cut", async (name) => {
  const file = await files[name]();
  expectSamePixels((await record(chunked(file, [7]))).rgba, await sharpPixels(file));
  expect((await record(file.subarray(0, file.length * 0.6))).error.code).toBe('TRUNCATED');
});

test.each(['lossy WebP', 'grey TIFF', 'AVIF'])('init comes from the header of %s', async (name) => {
  const file = await files[name]();
  const { width } = await probe(new ImageProducer(stalling(file, file.length - 100).source));
  expect(width).toBe((await sharp(file).metadata()).width);
});

test('page picks the page of a TIFF', async () => {
  const raw = { width: 8, height: 24, channels: 3, pageHeight: 8 };
  const file = await sharp(await picture(8, 24).raw().toBuffer(), { raw })
    .tiff({ compression: 'lzw' })
    .toBuffer();
  const got = await record(file, { page: 2 });
  expect(got.info.pages).toBe(3);
  expectSamePixels(got.rgba, await sharpPixels(file, { page: 2 }));
  expect((await record(file, { page: 3 })).error.message).toMatch(/no page 3.*has 3/);
});

test('an SVG reads neither files nor the network', async () => {
  const secret = scratch()('secret.png');
  const image = await picture(20, 20).png().toBuffer();
  await sharp(image).toFile(secret);
  let requests = 0;
  const server = createServer((_request, response) => response.end(image, () => requests++)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const paints = async (href) =>
    (await record(svg(`<image href="${href}" width="20" height="20"/>`))).rgba.some(Boolean);

  expect(await paints(`data:image/png;base64,${image.toString('base64')}`)).toBe(true);
  for (const href of [secret, `file://${secret}`, `http://127.0.0.1:${server.address().port}/a.png`]) {
    expect(await paints(href)).toBe(false);
  }
  expect(requests).toBe(0);
  server.close();
});

test('the pixel limit holds for an SVG', async () => {
  expect((await record(svg('', 30_000))).error.code).toBe('LIMIT_EXCEEDED');
});

test('a TIFF whose field points outside the file is CORRUPT, and says so', async () => {
  const file = leadingTiff({ 284: 2 });
  const lastFieldsCount = 10 + 12 * 7 + 4;
  file.set([...uint32(9), ...uint32(1e6)], lastFieldsCount);
  expect((await record(file)).error).toMatchObject({
    code: 'CORRUPT',
    message: expect.stringMatching(/points outside/),
  });
});
