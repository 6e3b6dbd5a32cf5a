import { type Turn, turnPixels, turnSize } from '../pixels/orientation.js';
import { splitIntoBands } from '../pixels/pixels.js';
import { type ImageEvent, type InitEvent, pixelsEvent } from '../protocol/events.js';
import { turnSizing } from '../scaling/scaling.js';
import type { Step } from './step.js';

export function turnHeader(init: InitEvent, turn: Turn): InitEvent {
  const topDown = init.info.topDown && !turn.transpose && !turn.mirrorY;
  return { type: 'init', ...turnSize(init, turn), info: { ...init.info, topDown } };
}

/** The events of the turned image. Bands become columns, or arrive bottom-up. */
export async function* turned(
  events: AsyncIterable<ImageEvent>,
  turnOf: (init: InitEvent) => Turn,
): AsyncGenerator<ImageEvent> {
  let upright: { canvas: InitEvent; turn: Turn } | undefined;
  for await (const event of events) {
    if (event.type === 'init') {
      const turn = turnOf(event);
      if (turn.transpose || turn.mirrorX || turn.mirrorY) upright = { canvas: turnHeader(event, turn), turn };
      yield upright?.canvas ?? event;
    } else if (event.type === 'pixels' && upright) {
      for (const band of splitIntoBands(event)) yield pixelsEvent(turnPixels(band, upright.canvas, upright.turn));
    } else {
      yield event;
    }
  }
}

/** The step of `flip`, `flop` and `rotate`. */
export function turning(turn: Turn): Step {
  return {
    async demand(offer, ask) {
      const { fromFile: before, maxPixels } = offer;
      // As in sharp, a loader's rounding outlives a mirror, and not a quarter turn.
      const fromFile =
        before && !turn.transpose
          ? { ...before, mirrorX: before.mirrorX !== turn.mirrorX, mirrorY: before.mirrorY !== turn.mirrorY }
          : undefined;
      return turnSizing(await ask({ ...turnHeader(offer, turn), fromFile, maxPixels }), turn);
    },
    transform: (events) => turned(events, () => turn),
  };
}
