import { deflateSync } from 'node:zlib';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { segment } from '../../support/builders/jpeg.js';
import { bytes, displayP3, noise, picture, uint16, uint32 } from '../../support/builders/pictures.js';
import { chunk, IEND, png, pngStart, profileChunk } from '../../support/builders/png.js';
import { DONE, expectSamePixels, record, sharpPixels } from '../../support/record.js';
import { chunked } from '../../support/sources.js';

const photo = await picture(40, 30).jpeg().toBuffer();
const inJpeg = (...segments) => bytes(photo.subarray(0, 2), ...segments, photo.subarray(2));
const IHDR_END = 33;
const inPng = (file, ...chunks) => bytes(file.subarray(0, IHDR_END), ...chunks, file.subarray(IHDR_END));
const p3 = await displayP3();
const cmyk = (await sharp(await picture(8, 8).withIccProfile('cmyk').jpeg().toBuffer()).metadata()).icc;

test.each([
  ['noise', noise(600)],
  ['cut', p3.subarray(0, 300)],
  ['for another colour space', bytes(p3.subarray(0, 16), cmyk.subarray(16, 20), p3.subarray(20))],
])('a profile that is %s is ignored with a warning', async (_kind, profile) => {
  const deep = png({ width: 20, height: 9, bitDepth: 16 });
  for (const [plain, file] of [
    [photo, inJpeg(segment(0xe2, 'ICC_PROFILE\0\x01\x01', profile))],
    [deep, inPng(deep, profileChunk(profile))],
  ]) {
    const got = await record(file);
    expect(got.warnings).toEqual([expect.stringContaining('profile')]);
    expectSamePixels(got.rgba, (await record(plain)).rgba);
  }
});

const exifOf = (orientations, count = orientations.length) =>
  bytes(
    'MM\0*',
    uint32(8),
    uint16(count),
    ...orientations.map((value) => [1, 0x12, 0, 3, ...uint32(1), 0, value, 0, 0]),
  );

test.each([
  ['the first of two orientations counts', exifOf([6, 1]), 30],
  ['the second of two does not', exifOf([1, 6]), 40],
  ['an overstated entry count does no harm', exifOf([6], 300), 30],
])('%s', async (_kind, exif, width) => {
  expect((await record(inJpeg(segment(0xe1, 'Exif\0\0', exif)))).width).toBe(width);
  expect((await record(inPng(png({ width: 40, height: 30 }), chunk('eXIf', exif)))).width).toBe(width);
});

test('a PNG that understates its window opens, however it is chunked', async () => {
  const rows = Array(20).fill(bytes([0], noise(900)));
  const data = deflateSync(bytes(...rows));
  data.set([0x08, 0x1d]);
  const file = bytes(pngStart({ width: 300, height: 20 }), chunk('IDAT', data), IEND);
  const got = await record(chunked(file, [100], 1));
  expect(got.status).toBe(DONE);
  expectSamePixels(
    got.rgba,
    (await record(bytes(pngStart({ width: 300, height: 20 }), chunk('IDAT', deflateSync(bytes(...rows))), IEND))).rgba,
  );
});

test('an APNG without frames shows its default image', async () => {
  const still = png({ width: 20, height: 9 });
  const got = await record(inPng(still, chunk('acTL', uint32(2), uint32(0))));
  expect([got.status, got.warnings.length]).toEqual([DONE, 1]);
  expectSamePixels(got.rgba, await sharpPixels(still));
});
