import { areaOf, type Size } from '../pixels/geometry.js';
import { GRAY_8 } from '../pixels/gray.js';
import { splitIntoBands } from '../pixels/pixels.js';
import { type ImageEvent, type InitEvent, inPalette, pixelsEvent } from '../protocol/events.js';
import { rescaling, type Scaler } from '../scaling/scaler.js';
import type { Scaling } from '../scaling/scaling.js';
import { threads } from '../threads/pool.js';
import type { Offloaded } from '../threads/task.js';

/** The events of the scaled image. */
export async function* scaled(
  events: AsyncIterable<ImageEvent>,
  scalingOf: (init: InitEvent) => Scaling | undefined | Promise<Scaling | undefined>,
): AsyncGenerator<ImageEvent> {
  let open: (() => Promise<Offloaded<Scaler>>) | undefined;
  let scaler: Offloaded<Scaler> | undefined;
  try {
    for await (const event of events) {
      if (event.type === 'init') {
        const scaling = await scalingOf(event);
        const load = { pixels: areaOf(event), isAnimated: event.info.loop !== undefined };
        // Not before the first pixels: by then the decoder, which has more to do, has chosen its thread.
        open = scaling && (() => threads.open(rescaling, [{ init: event, scaling }], load));
        yield scaling ? scaledHeader(event, scaling) : event;
      } else if (open && event.type !== 'warning') {
        scaler ??= await open();
        const parts =
          event.type === 'pixels' ? Array.from(splitIntoBands(event), (band) => pixelsEvent(band)) : [event];
        for (const part of parts) yield* inPalette(scaler.stream('push', part), GRAY_8);
      } else {
        yield event;
      }
    }
    if (scaler) yield* inPalette(scaler.stream('flush'), GRAY_8);
  } catch (error) {
    if (scaler) yield* inPalette(scaler.stream('flush'), GRAY_8);
    throw error;
  } finally {
    scaler?.close();
  }
}

/** Mixing pixels leaves any palette, and any depth under 8 bits. */
export function scaledHeader({ info }: InitEvent, { width, height }: Size): InitEvent {
  const colorType = info.colorType === 'gray' ? 'gray' : 'rgb';
  return { type: 'init', width, height, info: { ...info, colorType, bitDepth: Math.max(8, info.bitDepth) } };
}
