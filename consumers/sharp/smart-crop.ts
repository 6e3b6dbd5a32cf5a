import { codecQueue } from '../../src/async/codec-queue.js';
import { Canvas } from '../../src/pixels/canvas.js';
import type { Size } from '../../src/pixels/geometry.js';
import { sameSize } from '../../src/pixels/geometry.js';
import type { Pixels } from '../../src/pixels/pixels.js';
import { splitIntoBands } from '../../src/pixels/pixels.js';
import type { ImageEvent } from '../../src/protocol/events.js';
import { pixelsEvent } from '../../src/protocol/events.js';
import { takeHeader } from '../../src/protocol/iterate.js';
import type { Offer } from '../../src/protocol/offer.js';
import type { Operator } from '../../src/protocol/producer.js';
import type { Anchor, Strategy } from '../../src/scaling/position.js';
import type { Shape } from '../../src/scaling/shape.js';
import { Placement, resized } from '../../src/stages/resized.js';
import { scaledHeader } from '../../src/stages/scaled.js';
import { operatorOf } from '../../src/stages/step.js';
import { paintNextFrame } from '../../src/stages/whole-frame.js';
import { inBytes, load } from '../encoders/sharp.js';

/** A `cover` whose focal point sharp chooses, on the reduced picture or first frame. Later frames keep that cut. */
export function smartCrop(cover: Shape, strategy: Strategy): Operator {
  return operatorOf(() => {
    let reduction: Placement | undefined;
    let maxPixels: number | undefined;
    return {
      async demand(offer, ask) {
        ({ maxPixels } = offer);
        reduction = reductionOf(offer, cover);
        await ask({ ...new Placement(offer, cover).header, fromFile: undefined, maxPixels });
        return { ...reduction.sizing, previews: false };
      },
      async *transform(events, signal) {
        const reduced = resized(events, (init) => reduction ?? reductionOf(init, cover));
        const init = await takeHeader(reduced);
        // A canvas keeps no palette.
        const whole: Offer = { ...scaledHeader(init, init), maxPixels };
        // The header does not depend on the choice, so `probe` need not wait for the pixels.
        const { header } = new Placement(whole, cover);
        yield header;

        const canvas = new Canvas(init);
        const { frame, warnings } = await paintNextFrame(canvas, reduced);
        const anchor = await chooseFocus(canvas.view(), header, strategy, signal);
        async function* again(): AsyncGenerator<ImageEvent> {
          yield whole;
          for (const band of splitIntoBands(canvas.view())) yield pixelsEvent(band);
          yield* warnings;
          if (frame) yield frame;
          yield* reduced;
        }
        const cut = resized(again(), () => new Placement(whole, { ...cover, anchor }));
        await takeHeader(cut);
        yield* cut;
      },
    };
  });
}

/** Only a drawing is enlarged before the cut: a thin strip would become vast, and show no more. */
function reductionOf(offer: Offer, cover: Shape): Placement {
  const withoutEnlargement = cover.withoutEnlargement || offer.info.format !== 'svg';
  return new Placement(offer, { ...cover, fit: 'outside', withoutEnlargement });
}

async function chooseFocus(picture: Pixels, result: Size, strategy: Strategy, signal: AbortSignal): Promise<Anchor> {
  const scale = Math.min(1, picture.width / result.width, picture.height / result.height);
  const [width, height] = [result.width, result.height].map((side) => Math.max(1, Math.round(side * scale)));
  if (sameSize({ width, height }, picture)) return { x: 0.5, y: 0.5, isFocal: true };
  const cut = load(inBytes(picture)).resize({ width, height, position: strategy }).raw();
  const { info } = await codecQueue.run(() => cut.toBuffer({ resolveWithObject: true }), signal);
  // libvips gives the picture's offset from the cut, which is negative.
  const [left, top] = [info.cropOffsetLeft, info.cropOffsetTop].map((offset = 0) => Math.abs(offset));
  return { x: (left + width / 2) / picture.width, y: (top + height / 2) / picture.height, isFocal: true };
}
