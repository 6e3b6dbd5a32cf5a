import { IllegalArgumentException } from '../connection/exceptions.js';
import { isOpaque } from '../pixels/inspect.js';
import { copyOf, type DirectPixels, directPixels } from '../pixels/pixels.js';
import type { Operator } from '../protocol/producer.js';
import { recolored } from '../stages/recolored.js';
import { defineOperator } from './define-operator.js';

/** `#rgb`, `#rrggbb`, or channels from 0 to 255. */
export type Background = string | { r: number; g: number; b: number };

/**
 * Draws the image over a colour, which leaves it opaque.
 *
 * @example
 * producer.pipe(flatten('#ffffff'));
 */
export function flatten(background: Background): Operator {
  const color = channelsOf(background);
  const neutral = color.every((channel) => channel === color[0]);
  return defineOperator((events) =>
    recolored(events, (info) => {
      const mixesGray = info.hasAlpha && info.colorType === 'gray';
      const mixed = { colorType: neutral ? 'gray' : 'rgb', bitDepth: Math.max(8, info.bitDepth) } as const;
      return { info: { ...info, ...(mixesGray && mixed), hasAlpha: false }, apply: (pixels) => over(pixels, color) };
    }),
  );
}

function channelsOf(background: Background): number[] {
  if (typeof background === 'object' && background !== null) {
    const channels = [background.r, background.g, background.b];
    if (channels.every((channel) => channel >= 0 && channel <= 255)) return channels;
    throw new IllegalArgumentException(
      `The background's r, g and b must be from 0 to 255, not ${JSON.stringify(background)}`,
    );
  }
  const digits = /^#(\p{AHex}{3}|\p{AHex}{6})$/u.exec(background)?.[1].match(background.length > 4 ? /../g : /./g);
  if (digits) return digits.map((channel) => Number.parseInt(channel.padEnd(2, channel), 16));
  throw new IllegalArgumentException(`The background must be #rgb, #rrggbb or { r, g, b }, not ${background}`);
}

function over(pixels: DirectPixels, color: number[]): DirectPixels {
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
