import { writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { deflateSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { bmpFile } from '../support/builders/bmp.js';
import { apngOfDots, gifOfDots, jpegOfScans, repeat, webpOfDots } from '../support/builders/floods.js';
import { gif } from '../support/builders/gif.js';
import { jpeg, segment } from '../support/builders/jpeg.js';
import { bytes, little, uint16, uint32 } from '../support/builders/pictures.js';
import { chunk, png, pngStart } from '../support/builders/png.js';
import { fromRoot, node } from '../support/command.js';
import { scratch } from '../support/files.js';

const MAX_PEAK_MB = 300;
const dot = { width: 1, height: 1 };
const bomb = deflateSync(Buffer.alloc(600e6));

const start = (...args) =>
  node(['--max-old-space-size=64', fromRoot('test/stress/decode-in-child.js'), ...args], { timeout: 60_000 });

async function ending({ done }) {
  const { status, stdout, stderr } = await done;
  expect([status, stderr]).toEqual([0, '']);
  const result = JSON.parse(stdout);
  expect(result.peakMb).toBeLessThan(MAX_PEAK_MB);
  return result;
}

function decode(file, sink = 'all') {
  const path = scratch()('input');
  writeFileSync(path, file);
  return ending(start(path, sink));
}

/** The start of a file of each format, with a size that its data falls far short of. */
function declaring(side) {
  const size = { width: side, height: side };
  const small = jpeg({ width: side, height: 64 });
  small.set(uint16(side), small.indexOf(Buffer.of(0xff, 0xc0)) + 5);
  return {
    jpeg: small.subarray(0, -2),
    png: png({ ...size, colorType: 6, data: deflateSync(Buffer.alloc(side * 20)) }).subarray(0, -20),
    interlaced: png({ ...size, interlaced: true, data: deflateSync(Buffer.alloc(side * 20)) }).subarray(0, -20),
    gif: gif({ ...size, frames: [{ width: 99, height: 99 }] }).subarray(0, -99),
    bmp: bmpFile({ ...size, bits: 24, data: Buffer.alloc(side * 9) }),
  };
}

test.each([
  ...Object.entries(declaring(60_000)).map(([format, file]) => [`a vast ${format}`, () => file, /maxPixels/]),
  ['a vast SVG', () => '<svg xmlns="http://www.w3.org/2000/svg" width="30000" height="30000"/>', /maxPixels/],
  ['a bomb in a profile', () => png({ ...dot, extra: [chunk('iCCP', 'p\0\0', bomb)] }), /maxMetadataBytes/],
  ['thousands of scans', () => jpegOfScans(5000), /maxScans/],
  ['a million GIF frames', () => gifOfDots(1e6), /maxFrames/],
  ['a million APNG frames', () => apngOfDots(1e6), /maxFrames/],
  ['a million WebP frames', () => webpOfDots(1e6), /maxFrames/],
  ['a PNG chunk whose length lies', () => bytes(pngStart(dot), uint32(2 ** 31 - 1), 'iCCP', 'x'), /maxMetadataBytes/],
  [
    'a WebP whose length lies',
    () => bytes('RIFF', little(2 ** 32 - 16, 4), 'WEBPVP8L', little(2 ** 32 - 32, 4), [0x2f], Array(40).fill(0)),
    /cut short/,
  ],
])('%s is refused', async (_name, make, message) => expect((await decode(await make())).message).toMatch(message));

test.each([
  ['pixels', png({ ...dot, data: bomb })],
  ['text', png({ ...dot, extra: [chunk('zTXt', 'k\0\0', bomb)] })],
])('a bomb in the %s of a small image is never inflated', async (_name, file) =>
  expect((await decode(file)).code).toBeUndefined(),
);

test.each([
  ['JPEG comments', [0xff, 0xd8], segment(0xfe, Buffer.alloc(60_000)), /maxMetadataBytes/],
  ['bytes before a JPEG marker', [0xff, 0xd8], Buffer.alloc(60_000), /maxBytes/],
  [
    'empty deflate blocks',
    bytes(pngStart(dot), chunk('IDAT', [0x78, 1])),
    chunk('IDAT', repeat(Buffer.of(0, 0, 0, 0xff, 0xff), 9999)),
    /maxBytes/,
  ],
  ['bytes after the image', png(dot), Buffer.alloc(60_000), /maxBytes/],
])('an endless stream of %s is refused', async (_name, head, part, message) => {
  const run = start('-', 'all', '{"maxBytes":4e8}');
  Readable.from(
    (function* () {
      for (let next = Buffer.from(head); ; next = part) yield next;
    })(),
  ).pipe(run.child.stdin);
  expect((await ending(run)).message).toMatch(message);
});

test.each([
  'readImage',
  'readBitmap',
  'frames',
  'statistics',
  'thumbHash',
  'writePng',
  'writeRaw',
  'share',
  'play',
  'flatten',
])('a short file that declares a gigabyte of pixels costs %s little', async (sink) => {
  for (const [format, file] of Object.entries(declaring(16_000))) {
    expect([format, (await decode(file, sink)).code]).toEqual([format, 'TRUNCATED']);
  }
});
