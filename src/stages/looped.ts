import { Canvas } from '../pixels/canvas.js';
import { hasCode, ImageError } from '../protocol/errors.js';
import { type ImageEvent, type InitEvent, pixelsEvent } from '../protocol/events.js';
import { takeHeader } from '../protocol/iterate.js';

/** What a kept event costs beside its pixels. */
const EVENT_BYTES = 256;

/** An animation as often as its header says: from kept events while they fit, else by producing it again. */
export async function* looped(
  upstream: () => AsyncGenerator<ImageEvent>,
  maxKeptBytes: number,
): AsyncGenerator<ImageEvent> {
  const first = upstream();
  const init = await takeHeader(first);
  yield init;
  const { loop = 1 } = init.info;
  if (loop === 1) return yield* first;

  const replay = new Replay(init);
  let kept: ImageEvent[] | undefined = [];
  let keptBytes = 0;
  for await (const event of first) {
    for (const again of replay.of(event)) {
      keptBytes += EVENT_BYTES + (again.type === 'pixels' ? again.data.byteLength : 0);
      if (keptBytes > maxKeptBytes) kept = undefined;
      kept?.push(again);
    }
    yield event;
  }
  for (let plays = 1; plays !== loop && replay.frames > 1; plays++) {
    yield* kept ?? produceAgain(upstream, init, maxKeptBytes);
  }
}

async function* produceAgain(
  upstream: () => AsyncGenerator<ImageEvent>,
  init: InitEvent,
  maxKeptBytes: number,
): AsyncGenerator<ImageEvent> {
  const sequence = upstream();
  await takeHeader(sequence).catch((cause: unknown) => {
    if (!hasCode(cause, 'SOURCE_FAILED')) throw cause;
    const message = `The source cannot be read again, and its frames are over the limit of ${maxKeptBytes} bytes (maxKeptBytes)`;
    throw new ImageError('LIMIT_EXCEEDED', message, { cause });
  });
  const replay = new Replay(init);
  for await (const event of sequence) yield* replay.of(event);
}

/** The events that repeat a play. The first frame becomes one whole canvas, since it follows the last. */
class Replay {
  frames = 0;
  readonly #canvas: Canvas;

  constructor(init: InitEvent) {
    this.#canvas = new Canvas(init);
  }

  of(event: ImageEvent): ImageEvent[] {
    if (event.type === 'frame') return this.frames++ === 0 ? [pixelsEvent(this.#canvas.view()), event] : [event];
    if (event.type !== 'pixels') return [];
    if (this.frames > 0) return [event];
    this.#canvas.paint(event);
    return [];
  }
}
