import { crc32, deflateSync } from 'node:zlib';
import { concat } from '../../../src/bytes/bytes.js';
import { PngEncoder } from '../../../src/containers/png.js';
import { bytesOf, directPixels, type Pixels, swapBytes, toWords } from '../../../src/pixels/pixels.js';
import { decodeWithSharp } from '../../sharp.js';
import { ColorType, type Header } from './header.js';

/** Converts RGBA pixels to sRGB: wrapped as a small PNG with the file's profile, they get sharp's own conversion. */
export async function applyProfile(
  pixels: Pixels,
  header: Header,
  profile: Uint8Array,
  signal: AbortSignal,
): Promise<Pixels> {
  // A grey profile is only valid in a grey file.
  const gray = header.colorType === ColorType.gray || header.colorType === ColorType.grayAlpha;
  const png = new PngEncoder(pixels, { gray, alpha: true, deep: pixels.encoding === 'rgba16' }, crc32);
  const stored = deflateSync(png.scanlines(pixels), { level: 0, chunkSize: 1 << 20 });
  const file = concat([png.start(), png.chunk('iCCP', profile), png.chunk('IDAT', stored), png.end()]);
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
