import type { Color } from '../pixels/color.js';
import { filled } from '../pixels/color.js';
import { areaOf, bandsOf } from '../pixels/geometry.js';
import type { Pixels } from '../pixels/pixels.js';
import { pixelsLike } from '../pixels/pixels.js';
import { corrupt, messageOf, unless } from '../protocol/errors.js';
import type { ImageEvent, InitEvent, PixelsEvent } from '../protocol/events.js';
import { pixelsEvent, warning } from '../protocol/events.js';

/** sharp's words for what makes a file fail. `error` is the same as `truncated`. */
export const FAIL_ON = ['none', 'truncated', 'error', 'warning'] as const;

/** What libjpeg gives the rows that it lacks. */
const MID_GRAY: Color = [128, 128, 128, 255];

export async function* refusingWarnings(events: AsyncIterable<ImageEvent>): AsyncGenerator<ImageEvent> {
  for await (const event of events) {
    if (event.type === 'warning') throw corrupt(`${event.message} (failOn is 'warning')`);
    yield event;
  }
}

/** Ends a cut or damaged image that gave some pixels as a success with a warning. */
export async function* salvaged(events: AsyncIterable<ImageEvent>): AsyncGenerator<ImageEvent> {
  let init: InitEvent | undefined;
  let last: PixelsEvent | undefined;
  let [frames, isFrameOpen] = [0, false];
  try {
    for await (const event of events) {
      if (event.type === 'init') init = event;
      if (event.type === 'pixels') [last, isFrameOpen] = [event, true];
      if (event.type === 'frame') [frames, isFrameOpen] = [frames + 1, false];
      yield event;
    }
  } catch (error) {
    if (!init || !last) throw error;
    unless('TRUNCATED', 'CORRUPT')(error);
    if (init.info.topDown) yield* missingRows(init, last);
    if (init.info.loop !== undefined && isFrameOpen) yield { type: 'frame', index: frames, duration: 0 };
    yield warning(messageOf(error));
  }
}

/** A `topDown` image has promised every row, in its own kind of pixels. */
function* missingRows({ width, height, info }: InitEvent, last: Pixels): Generator<ImageEvent> {
  const y = last.y + last.height;
  for (const band of bandsOf({ x: 0, y, width, height: height - y })) {
    if (last.encoding === 'indexed') yield pixelsEvent(pixelsLike(last, band, new Uint8Array(areaOf(band))));
    else yield pixelsEvent(filled(band, info.hasAlpha ? [0, 0, 0, 0] : MID_GRAY, last.encoding === 'rgba16'));
  }
}
