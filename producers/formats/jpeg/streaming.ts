import { BAND_PIXELS } from '../../../src/pixels/geometry.js';
import type { Pixels } from '../../../src/pixels/pixels.js';
import { type ImageEvent, pixelsEvent } from '../../../src/protocol/events.js';
import type { Scaling } from '../../../src/scaling/scaling.js';
import type { DecodeContext } from '../../format.js';
import { type Coloring, coloringOf } from './colors.js';
import { JpegDecoder } from './decoder/decoder.js';
import type { Header } from './header.js';
import { type Plan, planOf } from './plan.js';

/** A call of sharp's with a profile costs about 6 ms, so its bands are large. */
const CONVERTED_BAND_PIXELS = 1 << 21;
/** How long bytes wait for more when nobody watches the rows come. */
const UNWATCHED_PATIENCE_MS = 100;

/** The kernel, ready for one image. */
export interface Streaming {
  plan: Plan;
  decoder: JpegDecoder;
  coloring: Coloring;
  patienceMs: number;
}

/** `undefined` where the kernel cannot run. */
export async function startStreaming(
  header: Header,
  scaling: Scaling | undefined,
  context: DecodeContext,
): Promise<Streaming | undefined> {
  const plan = planOf(header, scaling);
  const coloring = await coloringOf(header, scaling !== undefined, context.signal);
  const bandPixels = coloring.bySharp ? CONVERTED_BAND_PIXELS : BAND_PIXELS;
  const decoder = JpegDecoder.open(plan, { bandPixels, conversion: coloring.conversion });
  return decoder && { plan, decoder, coloring, patienceMs: context.previews ? 0 : UNWATCHED_PATIENCE_MS };
}

export function* eventsOf<Result>(bands: Generator<Pixels, Result>): Generator<ImageEvent, Result> {
  for (let next = bands.next(); ; next = bands.next()) {
    if (next.done) return next.value;
    yield pixelsEvent(next.value);
  }
}
