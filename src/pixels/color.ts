import { IllegalArgumentException } from '../connection/exceptions.js';
import type { Rect } from './geometry.js';
import { areaOf } from './geometry.js';
import { isOpaque } from './inspect.js';
import type { DirectPixels } from './pixels.js';
import { copyOf, directPixels } from './pixels.js';

/** `#rgb`, `#rrggbb`, or channels from 0 to 255. */
export type Background = string | { r: number; g: number; b: number };

/** All four from 0 to 255. */
export type Color = readonly [red: number, green: number, blue: number, alpha: number];

/** Throws `IllegalArgumentException` for anything but a `Background`, which may have an `alpha` from 0 to 1. */
export function colorOf(background: Background & { alpha?: number }): Color {
  if (typeof background === 'object' && background !== null) {
    const { r, g, b, alpha = 1 } = background;
    const isUpTo = (max: number) => (value: number) => typeof value === 'number' && value >= 0 && value <= max;
    if ([r, g, b].every(isUpTo(255)) && isUpTo(1)(alpha)) return [r, g, b, 255 * alpha];
    throw new IllegalArgumentException(
      `The background's r, g and b must be from 0 to 255, and its alpha from 0 to 1, not ${JSON.stringify(background)}`,
    );
  }
  const digits = /^#(\p{AHex}{3}|\p{AHex}{6})$/u.exec(background)?.[1].match(background.length > 4 ? /../g : /./g);
  if (!digits)
    throw new IllegalArgumentException(`The background must be #rgb, #rrggbb or { r, g, b }, not ${background}`);
  const [red, green, blue] = digits.map((channel) => Number.parseInt(channel.padEnd(2, channel), 16));
  return [red, green, blue, 255];
}

/** `rect` in one colour. */
export function filled(rect: Rect, color: Color, deep: boolean): DirectPixels {
  const data = deep ? new Uint16Array(4 * areaOf(rect)) : new Uint8Array(4 * areaOf(rect));
  data.set(color.map((channel) => Math.round(channel * (deep ? 257 : 1))));
  for (let done = 4; done < data.length; done *= 2) data.copyWithin(done, 0, done);
  return directPixels(rect, data);
}

/** `pixels` drawn over an opaque colour. */
export function flattened(pixels: DirectPixels, color: Color): DirectPixels {
  if (isOpaque(pixels)) return pixels;
  const data = copyOf(pixels.data);
  const max = 256 ** data.BYTES_PER_ELEMENT - 1;
  const below = color.map((channel) => (channel * max) / 255);
  for (let i = 0; i < data.length; i += 4) {
    const alpha = data[i + 3] / max;
    for (let c = 0; c < 3; c++) data[i + c] = below[c] + (data[i + c] - below[c]) * alpha + 0.5;
    data[i + 3] = max;
  }
  return directPixels(pixels, data);
}
