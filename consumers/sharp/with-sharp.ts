import sharp, { type Sharp } from 'sharp';
import { codecQueue } from '../../src/async/codec-queue.js';
import { timeSliced } from '../../src/async/time-slice.js';
import { checkFunction } from '../../src/connection/arguments.js';
import { Canvas } from '../../src/pixels/canvas.js';
import type { Size } from '../../src/pixels/geometry.js';
import { describeSize, sameSize, wholeOf } from '../../src/pixels/geometry.js';
import { isOpaque } from '../../src/pixels/inspect.js';
import type { Pixels } from '../../src/pixels/pixels.js';
import { directPixels, splitIntoBands } from '../../src/pixels/pixels.js';
import type { ImageEvent, InitEvent } from '../../src/protocol/events.js';
import { pixelsEvent } from '../../src/protocol/events.js';
import { takeHeader } from '../../src/protocol/iterate.js';
import type { Operator } from '../../src/protocol/producer.js';
import { operatorOf } from '../../src/stages/step.js';
import { paintNextFrame } from '../../src/stages/whole-frame.js';
import { inBytes, load } from '../encoders/sharp.js';

/**
 * Gives `edit` each whole frame as a sharp instance, in 8 bits, and goes on with the instance that it returns. An
 * opaque frame has no alpha channel. The first result sets the size, and a later one of another size is an error.
 * It needs every pixel, so put `resize` before it.
 *
 * @example
 * producer.pipe(resize({ width: 800 }), withSharp((image) => image.blur(2)));
 */
export function withSharp(
  edit: (image: Sharp, frame: { width: number; height: number; index: number }) => Sharp | PromiseLike<Sharp>,
): Operator {
  checkFunction('edit', edit);

  async function* transform(events: AsyncGenerator<ImageEvent>, signal: AbortSignal): AsyncGenerator<ImageEvent> {
    const init = await takeHeader(events);
    const { width, height } = init;
    const canvas = new Canvas(init);
    let size: Size | undefined;
    for (let index = 0; ; index++) {
      const { isPainted, frame, warnings } = await paintNextFrame(canvas, events);
      if (index === 0 || isPainted || frame) {
        const result = await pixelsOf(await edit(load(inBytes(canvas.snapshot())), { width, height, index }), signal);
        if (!size) yield headerOf(init, result, frame !== undefined);
        size ??= wholeOf(result);
        if (!sameSize(result, size)) {
          throw new Error(`withSharp made frame ${index} ${describeSize(result)}, but the first ${describeSize(size)}`);
        }
        for await (const band of timeSliced(splitIntoBands(result))) yield pixelsEvent(band);
      }
      yield* warnings;
      if (!frame) return;
      yield frame;
    }
  }
  return operatorOf(() => ({ demand: async () => ({ previews: false }), transform }));
}

/**
 * It goes through a PNG that is not compressed. sharp's raw output drops the alpha of a gray result and does not name
 * its colour space, and an `ensureAlpha` in the edit's own pipeline would come before `negate`.
 */
async function pixelsOf(edited: Sharp, signal: AbortSignal): Promise<Pixels> {
  if (typeof edited?.png !== 'function') {
    throw new Error("withSharp's function must return a sharp instance, as in (image) => image.blur(2)");
  }
  const { data, info } = await codecQueue.run(async () => {
    const file = await edited.png({ compressionLevel: 0, palette: false, progressive: false }).toBuffer();
    return sharp(file, { limitInputPixels: false }).ensureAlpha().raw().toBuffer({ resolveWithObject: true });
  }, signal);
  return directPixels(wholeOf(info), data);
}

function headerOf({ info }: InitEvent, first: Pixels, hasFrames: boolean): InitEvent {
  const hasAlpha = (hasFrames && info.hasAlpha) || !isOpaque(first);
  const { width, height } = first;
  return {
    type: 'init',
    width,
    height,
    info: { ...info, colorType: 'rgb', bitDepth: 8, hasAlpha, topDown: !hasFrames },
  };
}
