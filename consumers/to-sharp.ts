import sharp, { type Sharp } from 'sharp';
import { timeSliced } from '../src/async/time-slice.js';
import { paintAll } from '../src/pixels/canvas.js';
import type { Rect } from '../src/pixels/geometry.js';
import { bandsOf } from '../src/pixels/geometry.js';
import { isOpaque } from '../src/pixels/inspect.js';
import type { Samples } from '../src/pixels/pixels.js';
import type { XImageProducer } from '../src/protocol/contracts.js';
import { withFirstFrame } from '../src/protocol/iterate.js';

/**
 * The image, or the first frame, as sharp's input, for the operations that rasterflow lacks. It is raw pixels to
 * sharp, so name an output format.
 *
 * @example
 * await (await toSharp(producer.pipe(resize({ width: 800 })))).blur(2).jpeg().toFile('soft.jpg');
 */
export async function toSharp(producer: XImageProducer): Promise<Sharp> {
  const picture = await withFirstFrame(producer, paintAll);
  const { width, height } = picture;
  const channels = isOpaque(picture) ? 3 : 4;
  // sharp's own removeAlpha comes last, and would undo an alpha channel that the caller adds.
  for await (const band of timeSliced(channels === 3 ? bandsOf(picture) : [])) dropAlpha(picture.data, band);
  return sharp(picture.data.subarray(0, channels * width * height), {
    raw: { width, height, channels },
    limitInputPixels: false,
  });
}

function dropAlpha(samples: Samples, { y, width, height }: Rect): void {
  for (let pixel = y * width; pixel < (y + height) * width; pixel++) {
    for (let channel = 0; channel < 3; channel++) samples[3 * pixel + channel] = samples[4 * pixel + channel];
  }
}
