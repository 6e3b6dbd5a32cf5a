import { type Pixels, signedWordsOf } from './pixels.js';

/** Whether every pixel has full alpha. */
export function isOpaque(pixels: Pixels): boolean {
  if (pixels.encoding === 'indexed') {
    const { data, palette } = pixels;
    const opaque = (entry: number): boolean => (entry & 0xff) === 0xff;
    return palette.every(opaque) || data.every((index) => opaque(palette[index]));
  }
  // Alpha is the top of a pixel's last word.
  const words = signedWordsOf(pixels.data);
  const step = pixels.data.BYTES_PER_ELEMENT;
  let common = -1;
  for (let i = step - 1; i < words.length; i += step) common &= words[i];
  return common >> (32 - 8 * step) === -1;
}

/** Whether red, green and blue are equal in every pixel, or in every entry of the palette. */
export function isNeutral(pixels: Pixels): boolean {
  if (pixels.encoding === 'indexed') return pixels.palette.every((entry) => entry >>> 8 === (entry >>> 24) * 0x010101);
  const { data } = pixels;
  for (let i = 0; i < data.length; i += 4) if (data[i] !== data[i + 1] || data[i] !== data[i + 2]) return false;
  return true;
}
