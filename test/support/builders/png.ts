import { crc32, deflateSync } from 'node:zlib';
import { bytes, exif, noise, uint16, uint32 } from './pictures.js';

/** Every colour type with every bit depth that it may have. */
export const PNG_KINDS = Object.entries({
  0: [1, 2, 4, 8, 16],
  2: [8, 16],
  3: [1, 2, 4, 8],
  4: [8, 16],
  6: [8, 16],
}).flatMap(([colorType, depths]) => depths.map((bitDepth) => ({ colorType: Number(colorType), bitDepth })));
const CHANNELS = { 0: 1, 2: 3, 3: 1, 4: 2, 6: 4 };
const ADAM7 = [
  [0, 0, 8, 8],
  [4, 0, 8, 8],
  [0, 4, 4, 8],
  [2, 0, 4, 4],
  [0, 2, 2, 4],
  [1, 0, 2, 2],
  [0, 1, 1, 2],
];

export function chunk(type, ...data) {
  const body = bytes(type, ...data);
  return bytes(uint32(body.length - 4), body, uint32(crc32(body)));
}

export const IEND = chunk('IEND');

export const pngStart = ({ width, height, colorType = 2, bitDepth = 8, interlaced = false }) =>
  bytes(
    '\x89PNG\r\n\x1a\n',
    chunk('IHDR', uint32(width), uint32(height), [bitDepth, colorType, 0, 0, Number(interlaced)]),
  );

/** Random bytes under random filters: any bytes are some image. */
export function imageData({ width, height, colorType = 2, bitDepth = 8, interlaced = false, seed = 1 }) {
  const passes = (interlaced ? ADAM7 : [[0, 0, 1, 1]]).map(([x, y, dx, dy]) => {
    const [columns, rows] = [Math.ceil((width - x) / dx), Math.ceil((height - y) / dy)];
    const line = 1 + Math.ceil((columns * CHANNELS[colorType] * bitDepth) / 8);
    const lines = noise(columns > 0 ? line * rows : 0, seed + x + 9 * y);
    for (let at = 0; at < lines.length; at += line) lines[at] %= 5;
    return lines;
  });
  return deflateSync(Buffer.concat(passes), { level: 1 });
}

export function png(options) {
  const {
    colorType = 2,
    bitDepth = 8,
    orientation = 1,
    transparent = false,
    idatBytes = 8192,
    data = imageData(options),
    extra = [],
  } = options;
  const parts = [pngStart(options), chunk('eXIf', exif(orientation)), ...extra];
  if (colorType === 3) parts.push(chunk('PLTE', noise(3 * 2 ** bitDepth)));
  if (transparent && colorType <= 3) {
    parts.push(chunk('tRNS', colorType === 3 ? [0, 128] : Array(CHANNELS[colorType]).fill(uint16(1)).flat()));
  }
  for (let at = 0; at < data.length; at += idatBytes) parts.push(chunk('IDAT', data.subarray(at, at + idatBytes)));
  return Buffer.concat([...parts, IEND]);
}

export const profileChunk = (profile) => chunk('iCCP', 'profile\0\0', deflateSync(profile));
