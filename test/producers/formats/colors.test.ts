import { deflateSync } from 'node:zlib';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { bytes, displayP3, uint16, uint32 } from '../../support/builders/pictures.js';
import { png, profileChunk } from '../../support/builders/png.js';
import { record } from '../../support/record.js';

const p3 = await displayP3();

async function avif([r, g, b, alpha], primaries, transfer, bitdepth = 8) {
  const create = {
    width: 32,
    height: 32,
    channels: alpha ? 4 : 3,
    background: { r, g, b, alpha: (alpha ?? 255) / 255 },
  };
  const file = await sharp({ create }).avif({ lossless: true, effort: 0, bitdepth }).toBuffer();
  file.set([...uint16(primaries), ...uint16(transfer)], file.indexOf('nclx') + 4);
  return file;
}

function expectColor({ rgba, warnings, error }, wanted) {
  expect([error, warnings]).toEqual([undefined, []]);
  for (const [i, level] of wanted.entries())
    expect(Math.abs(rgba[i] - level), `${rgba.subarray(0, 4)}`).toBeLessThan(4);
}

// Each is sRGB's 170, 60, 50 in that space, with the reference white of HDR at 203 nits, and HLG's gamma on each channel.
test.each([
  ['sRGB', 1, 13, [170, 60, 50]],
  ['P3', 12, 13, [157, 68, 56]],
  ['BT.2020', 9, 13, [142, 75, 56]],
  ['PQ', 9, 16, [114, 84, 72]],
  ['HLG', 9, 18, [131, 75, 59]],
])('an AVIF in %s comes as sRGB, at any depth and size, with its alpha', async (_name, primaries, transfer, color) => {
  expectColor(await record(await avif(color, primaries, transfer)), [170, 60, 50, 255]);
  expectColor(await record(await avif(color, primaries, transfer, 10), { fit: { width: 8 } }), [170, 60, 50, 255]);
  expectColor(await record(await avif([...color, 128], primaries, transfer)), [170, 60, 50, 128]);
});

test("an AVIF with sRGB's primaries and a gamma of 2.2 stays as it is", async () => {
  expectColor(await record(await avif([20, 20, 20], 1, 4)), [20, 20, 20]);
});

test("an AVIF's unknown primaries get a warning", async () => {
  expect((await record(await avif([1, 2, 3], 22, 13))).warnings).toEqual([expect.stringMatching(/AVIF.*primaries 22/)]);
});

test.each([
  ['XYZ ', 0, 188],
  ['XYZ ', 4, 188],
  ['Lab ', 0, 119],
])("a 16-bit grey PNG's profile to %s is applied, in colour type %i", async (connection, colorType, level) => {
  // A header, and one tag: a curve with no points, which is linear.
  const tags = bytes(uint32(1), 'kTRC', uint32(144), uint32(12), 'curv', Buffer.alloc(8));
  const linear = bytes(uint32(156), p3.subarray(4, 16), 'GRAY', connection, p3.subarray(24, 128), tags);
  const data = deflateSync(bytes([0], uint16(0x8080), colorType === 4 ? uint16(0x4040) : []));
  const got = await record(png({ width: 1, height: 1, bitDepth: 16, colorType, data, extra: [profileChunk(linear)] }));
  expectColor(got, [level, level, level, colorType === 4 ? 64 : 255]);
});
