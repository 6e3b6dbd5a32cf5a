import { crc32, deflateSync } from 'node:zlib';
import { concat } from '../../../src/bytes/bytes.js';
import { bytesOf, directPixels, type Pixels, swapBytes, toWords } from '../../../src/pixels/pixels.js';
import { decodeWithSharp } from '../../sharp.js';
import { ColorType, type Header } from './header.js';

export const SIGNATURE = '\x89PNG\r\n\x1a\n';

/** Converts RGBA pixels to sRGB: wrapped as a small PNG with the file's profile, they get sharp's own conversion. */
export async function applyProfile(
  pixels: Pixels,
  header: Header,
  profile: Uint8Array,
  signal: AbortSignal,
): Promise<Pixels> {
  // A grey profile is only valid in a grey file.
  const gray = header.colorType === ColorType.gray || header.colorType === ColorType.grayAlpha;
  const imageHeader = Buffer.alloc(13);
  imageHeader.writeUInt32BE(pixels.width, 0);
  imageHeader.writeUInt32BE(pixels.height, 4);
  imageHeader.set([8 * pixels.data.BYTES_PER_ELEMENT, gray ? ColorType.grayAlpha : ColorType.rgba], 8);
  const file = concat([
    Buffer.from(SIGNATURE, 'latin1'),
    ...chunk('IHDR', imageHeader),
    ...chunk('iCCP', profile),
    ...chunk('IDAT', deflateSync(scanlinesOf(pixels, gray), { level: 0, chunkSize: 1 << 20 })),
    ...chunk('IEND', Buffer.alloc(0)),
  ]);
  const deep = pixels.encoding === 'rgba16' ? (gray ? 'grey16' : 'rgb16') : undefined;
  const converted = await decodeWithSharp(file, { kind: 'PNG', size: pixels, signal, deep, hasProfile: true });
  return { ...converted, x: pixels.x, y: pixels.y };
}

export async function applyProfileToPalette(
  palette: Uint32Array,
  header: Header,
  profile: Uint8Array,
  signal: AbortSignal,
): Promise<Uint32Array> {
  const entries = directPixels({ x: 0, y: 0, width: palette.length, height: 1 }, bytesOf(palette.map(swapBytes)));
  return toWords(await applyProfile(entries, header, profile, signal)).map(swapBytes);
}

function chunk(type: string, data: Uint8Array): Uint8Array[] {
  const head = Buffer.from(`\0\0\0\0${type}`, 'latin1');
  const tail = Buffer.alloc(4);
  head.writeUInt32BE(data.length);
  tail.writeUInt32BE(crc32(data, crc32(type)));
  return [head, data, tail];
}

function scanlinesOf({ data, height }: Pixels, gray: boolean): Uint8Array {
  const samples = bytesOf(gray ? data.filter((_, i) => i % 4 >= 2) : data);
  const rowBytes = samples.length / height;
  const lines = Buffer.alloc(samples.length + height);
  for (let y = 0; y < height; y++) {
    const row = lines.subarray(y * (rowBytes + 1) + 1, (y + 1) * (rowBytes + 1));
    row.set(samples.subarray(y * rowBytes, (y + 1) * rowBytes));
    if (data.BYTES_PER_ELEMENT === 2) row.swap16();
  }
  return lines;
}
