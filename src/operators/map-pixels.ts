import { checkFunction } from '../connection/arguments.js';
import { IllegalArgumentException } from '../connection/exceptions.js';
import { allocateLike, type DirectPixels, directPixels } from '../pixels/pixels.js';
import type { Operator } from '../protocol/producer.js';
import { recolored } from '../stages/recolored.js';
import { defineOperator } from './define-operator.js';

/**
 * From one colour to another. Channels run from 0 to 255, with fractions in a 16-bit image. Results are clamped, and
 * without a fourth the alpha stays.
 */
export type PixelMapping = (
  red: number,
  green: number,
  blue: number,
  alpha: number,
) => readonly [red: number, green: number, blue: number, alpha?: number];

/**
 * Maps each colour to another. For a palette, `mapping` is called once for each entry and not for each pixel.
 *
 * @example
 * producer.pipe(mapPixels((r, g, b, a) => [255 - r, 255 - g, 255 - b, a]));
 */
export function mapPixels(mapping: PixelMapping): Operator {
  checkFunction('The argument of mapPixels', mapping);
  return defineOperator((events) =>
    recolored(events, (info) => ({
      info: {
        ...info,
        ...(info.colorType === 'gray' && { colorType: 'rgb', bitDepth: Math.max(8, info.bitDepth) }),
        hasAlpha: true,
      },
      apply: (pixels) => map(pixels, mapping),
    })),
  );
}

function map(pixels: DirectPixels, mapping: PixelMapping): DirectPixels {
  const from = pixels.data;
  const data = allocateLike(from, from.length);
  const unit = pixels.encoding === 'rgba16' ? 257 : 1;
  for (let i = 0; i < data.length; i += 4) {
    const color = mapping(from[i] / unit, from[i + 1] / unit, from[i + 2] / unit, from[i + 3] / unit);
    for (let c = 0; c < 4; c++) {
      const level = Math.max(0, Math.min(255, color[c] ?? (c === 3 ? from[i + 3] / unit : Number.NaN)));
      if (Number.isNaN(level)) {
        const given = Array.from(from.subarray(i, i + 4), (sample) => sample / unit);
        throw new IllegalArgumentException(
          `mapPixels needs an array of numbers, but (${given.join(', ')}) gave ${JSON.stringify(color)}`,
        );
      }
      data[i + c] = level * unit + 0.5;
    }
  }
  return directPixels(pixels, data);
}
