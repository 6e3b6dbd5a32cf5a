import { deflateSync } from 'node:zlib';
import { ImageProducer, readImage } from 'rasterflow';
import sharp from 'sharp';
import { expect, test, vi } from 'vitest';
import { bytes, displayP3, picture } from '../../support/builders/pictures.js';
import { chunk, IEND, imageData, png, pngStart, profileChunk } from '../../support/builders/png.js';
import { DONE, expectSamePixels, Recorder, record, sharpPixels } from '../../support/record.js';
import { stalling } from '../../support/sources.js';

const size = { width: 100, height: 200 };
const file = png(size);
const flipBit = (data, at) => Buffer.from(data).fill(data.at(at) ^ 1, data.length + at, data.length + at + 1);

test('rows are final soon after their bytes', async () => {
  const stall = stalling(file, file.length >> 1);
  const producer = new ImageProducer(stall.source);
  const recorder = new Recorder();
  producer.addConsumer(recorder);
  const outcome = producer.startProduction();
  await vi.waitFor(() => expect(recorder.painted / 100).toBeGreaterThan(95), 10_000);
  stall.resume();
  expect((await outcome).status).toBe(DONE);
});

test.each([2, 3, 6])('a profile is applied to colour type %i as sharp applies it', async (colorType) => {
  const profiled = png({ ...size, colorType, extra: [profileChunk(await displayP3())] });
  const got = await record(profiled);
  expectSamePixels(got.rgba, await sharpPixels(profiled));
  expect(got.rgba.equals(await sharpPixels(profiled, { ignoreIcc: true }))).toBe(false);
  expect(got.calls.includes('bytes')).toBe(colorType === 3);
});

test('16 bits are kept', async () => {
  const deep = png({ ...size, bitDepth: 16 });
  const truth = await sharp(deep).toColourspace('rgb16').raw({ depth: 'ushort' }).toBuffer();
  const { image } = await readImage(new ImageProducer(deep));
  expect(image.getSample(2, 99, 199)).toBe(truth.readUInt16LE(truth.length - 2));
});

test('a large interlaced file is exact', async () => {
  const large = await picture(901, 703, 4).png({ progressive: true, adaptiveFiltering: true }).toBuffer();
  expectSamePixels((await record(large)).rgba, await sharpPixels(large));
});

test.each([
  ['a bad ancillary chunk', png({ ...size, extra: [flipBit(chunk('tEXt', 'a\0b'), -1)] }), /damaged tEXt/],
  ['a profile that does not inflate', png({ ...size, extra: [chunk('iCCP', 'p\0\0junk')] }), /damaged .* profile/],
  ['no IEND', file.subarray(0, -IEND.length), /IEND/],
  ['trailing data', bytes(file, 'more'), /4 bytes follow/],
  ['too much image data', png({ ...size, data: imageData({ ...size, height: 9000 }) }), /more image data/],
])('opens with a warning: %s', async (_name, odd, message) => {
  const got = await record(odd);
  expect([got.status, got.warnings.join()]).toEqual([DONE, expect.stringMatching(message)]);
  expectSamePixels(got.rgba, await sharpPixels(file));
});

test.each([
  ['a bad IDAT checksum', flipBit(file, -IEND.length - 1), /checksum/, 200],
  ['a bad zlib checksum', png({ ...size, data: flipBit(imageData(size), -1) }), /data check/, 200],
  ['too few rows', png({ ...size, data: imageData({ ...size, height: 50 }) }), /before its last row/, 50],
  ['an unknown filter', png({ ...size, data: deflateSync(Buffer.alloc(301 * 200, 9)) }), /filter type 9/, 0],
  ['no palette', bytes(pngStart({ ...size, colorType: 3 }), chunk('IDAT'), IEND), /palette/, 0],
  ['no width', png({ width: 0, height: 1 }), /0×1/, 0],
])('is CORRUPT after the rows that decode: %s', async (_name, bad, message, rows) => {
  const got = await record(bad);
  expect(got.error).toMatchObject({ code: 'CORRUPT', message: expect.stringMatching(message) });
  expect((got.painted ?? 0) / 100).toBe(rows);
});

test.each([32_768, 32_769])('rows of %i pixels, at and past what the SIMD kernel takes, are exact', async (width) => {
  for (const colorType of [2, 6]) {
    const wide = png({ width, height: 9, colorType });
    expectSamePixels((await record(wide)).rgba, await sharpPixels(wide));
  }
});
