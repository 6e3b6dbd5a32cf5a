import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { areaOf, BAND_PIXELS } from '../../../src/pixels/geometry.js';
import type { Pixels } from '../../../src/pixels/pixels.js';
import { type ImageEvent, pixelsEvent } from '../../../src/protocol/events.js';
import type { Scaling } from '../../../src/scaling/scaling.js';
import { threads } from '../../../src/threads/pool.js';
import type { Offloaded } from '../../../src/threads/task.js';
import type { DecodeContext } from '../../format.js';
import { type Coloring, coloringOf } from './colors.js';
import { type JpegDecoder, jpegDecoding } from './decoder/decoder.js';
import type { Header } from './header.js';
import { Pace } from './pace.js';
import { type Plan, planOf } from './plan.js';

/** A call of sharp's with a profile costs about 6 ms, so its bands are large. */
const CONVERTED_BAND_PIXELS = 1 << 21;

/** The kernel, ready for one image. */
export interface Streaming {
  plan: Plan;
  decoder: Offloaded<JpegDecoder>;
  coloring: Coloring;
  pace: Pace;
}

/** `undefined` where the kernel cannot run. */
export async function startStreaming(
  reader: ByteReader,
  header: Header,
  scaling: Scaling | undefined,
  context: DecodeContext,
): Promise<Streaming | undefined> {
  const plan = planOf(header, scaling);
  const coloring = await coloringOf(header, scaling !== undefined, context.signal);
  const finish = {
    bandPixels: coloring.bySharp ? CONVERTED_BAND_PIXELS : BAND_PIXELS,
    conversion: coloring.conversion,
  };
  const decoder = await threads.tryToOpen(jpegDecoding, [plan, finish], {
    pixels: areaOf(plan.stored),
    isStreamed: !reader.complete,
  });
  return decoder && { plan, decoder, coloring, pace: new Pace(reader, context.previews) };
}

export async function* eventsOf<Result>(bands: AsyncGenerator<Pixels, Result>): AsyncGenerator<ImageEvent, Result> {
  for (let next = await bands.next(); ; next = await bands.next()) {
    if (next.done) return next.value;
    yield pixelsEvent(next.value);
  }
}
