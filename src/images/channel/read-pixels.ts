import { type Rect, rectOf } from '../../pixels/geometry.js';
import { bytesOf, coveringPalette, directPixels, grayRamp, type Pixels, toRgba } from '../../pixels/pixels.js';
import type { MemoryPaletted8Image } from './color-images.js';
import type { IntegerImage } from './contracts.js';
import type { Palette } from './palette.js';

/** A picture as channel images. */
export interface ChannelImages {
  image: IntegerImage;
  /** A grey image of the same size in which 0 is transparent. Absent when the picture is opaque. */
  alpha?: IntegerImage;
}

export function paletteOf(image: IntegerImage): Palette | null {
  return (image as Partial<MemoryPaletted8Image>).getPalette?.() ?? null;
}

export function isDeep(image: IntegerImage): boolean {
  return image.getMaxSample(0) > 0xff;
}

/** The pixels of `rect`, indexed where one channel of up to 8 bits holds them. */
export function readPixels({ image, alpha }: ChannelImages, rect: Rect): Pixels {
  const color = image.getNumChannels() === 1 && !isDeep(image) ? readIndexed(image, rect) : readDirect(image, rect);
  if (!alpha) return color;
  const data = color.encoding === 'rgba16' ? color.data : toRgba(color);
  interleave(alpha, 0, rect, data, 3);
  return directPixels(rect, data);
}

function readIndexed(image: IntegerImage, rect: Rect): Pixels {
  const data = new Uint8Array(rect.width * rect.height);
  image.getSamples(0, rect.x, rect.y, rect.width, rect.height, data, 0);
  const palette = paletteOf(image);
  const entries = palette ? packEntries(palette) : grayRamp(image.getBitsPerPixel());
  return { ...rectOf(rect), encoding: 'indexed', data, palette: coveringPalette(entries, data) };
}

function packEntries(palette: Palette): Uint32Array {
  const level = (channel: number, entry: number): number =>
    Math.round((palette.getSample(channel, entry) * 255) / palette.getMaxValue());
  return Uint32Array.from(
    { length: palette.getNumEntries() },
    (_, i) => (level(0, i) << 24) | (level(1, i) << 16) | (level(2, i) << 8) | 0xff,
  );
}

function readDirect(image: IntegerImage, rect: Rect): Pixels {
  const data = new (isDeep(image) ? Uint16Array : Uint8Array)(rect.width * rect.height * 4);
  bytesOf(data).fill(0xff);
  for (let slot = 0; slot < 3; slot++) interleave(image, image.getNumChannels() >= 3 ? slot : 0, rect, data, slot);
  return directPixels(rect, data);
}

function interleave(
  image: IntegerImage,
  channel: number,
  rect: Rect,
  rgba: Uint8Array | Uint16Array,
  slot: number,
): void {
  const plane = new Uint16Array(rect.width * rect.height);
  image.getSamples(channel, rect.x, rect.y, rect.width, rect.height, plane, 0);
  const scale = (256 ** rgba.BYTES_PER_ELEMENT - 1) / image.getMaxSample(channel);
  for (let i = 0; i < plane.length; i++) rgba[i * 4 + slot] = plane[i] * scale + 0.5;
}
