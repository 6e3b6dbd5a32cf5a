import { prepended } from '../../src/async/prepended.js';
import { onAbort } from '../../src/async/promises.js';
import { timeSliced } from '../../src/async/time-slice.js';
import { Canvas } from '../../src/pixels/canvas.js';
import { colorOf } from '../../src/pixels/color.js';
import type { Size } from '../../src/pixels/geometry.js';
import { isNeutral, isOpaque } from '../../src/pixels/inspect.js';
import type { Pixels } from '../../src/pixels/pixels.js';
import { splitIntoBands } from '../../src/pixels/pixels.js';
import type { XImageProducer } from '../../src/protocol/contracts.js';
import type { ImageEvent, InitEvent } from '../../src/protocol/events.js';
import { follow, takeHeader } from '../../src/protocol/iterate.js';
import { withoutPreviews } from '../../src/protocol/offer.js';
import { metadataNotesOf } from '../../src/protocol/producer.js';
import type { OutputFormat, Part, Subject } from '../encoders/encoder.js';
import { keptMetadata } from '../encoders/metadata/kept.js';
import type { Moment } from '../encoders/moments.js';
import { momentsOf, retimed } from '../encoders/moments.js';
import { encoderFor } from './choose-encoder.js';
import { inOrder } from './in-order.js';
import type { EncodeOptions } from './options.js';

const WHITE = '#fff';

/** What is known of a file that is being made. `frames` and `warnings` are final after its last part. */
export interface FileFacts extends Size {
  format: OutputFormat;
  mediaType: string;
  frames: number;
  /** Faults of the source that did not stop it, and what the format could not hold. */
  warnings: string[];
}

/** Chooses on the header. `undefined` leaves the choice to the options. */
export type FormatFor = (init: InitEvent) => OutputFormat | undefined;

export interface Encoding {
  facts: FileFacts;
  /** The producer waits for their reader. */
  parts: AsyncIterable<Part>;
}

/**
 * Starts a production, and resolves on its header. The caller aborts `signal` when it is done, which leaves the
 * producer. The options have been checked.
 */
export async function startEncoding(
  producer: XImageProducer,
  options: EncodeOptions,
  signal: AbortSignal,
  defaultFormatFor?: FormatFor,
): Promise<Encoding> {
  const source = follow(producer, { signal, demand: withoutPreviews });
  const init = await takeHeader(source);
  const encoder = encoderFor(init, { ...options, format: options.format ?? defaultFormatFor?.(init) });
  const format = encoder.name;
  const facts: FileFacts = {
    format,
    mediaType: `image/${format}`,
    width: init.width,
    height: init.height,
    frames: 1,
    warnings: [],
  };
  const notes = options.keepMetadata ? metadataNotesOf(producer) : undefined;
  const subject: Subject = {
    init,
    options,
    signal,
    background: colorOf(options.background ?? WHITE),
    metadata: () => keptMetadata(notes, init, options, subject.warn),
    warn: (message) => void (facts.warnings.includes(message) || facts.warnings.push(message)),
  };
  const events = withoutWarnings(source, (message) => facts.warnings.push(message));
  const animation = options.animated === false ? undefined : encoder.animation;

  async function* parts(): AsyncGenerator<Part> {
    if (init.info.topDown && !notes?.mayGrow) return yield* encoder.encodeStill(subject, rowsOf(events));

    const canvas = new Canvas(init);
    const duration = await paintFrame(canvas, events);
    // Only the next event tells an animation from a still that is stored as one frame.
    const next = animation && duration !== undefined ? await events.next() : undefined;
    if (animation && duration !== undefined && next && !next.done) {
      const moments = retimed(momentsOf(canvas, duration, prepended(next.value, events)), animation.clock);
      const file = animation.encode(subject, counted(moments, facts));
      // A head that may grow cannot be patched in place, so the frames wait for it.
      return yield* animation.hasMetadataInHead && notes?.mayGrow ? inOrder(file) : file;
    }
    // A still's metadata goes before its pixels, and the source may have it after them.
    if (notes?.mayGrow) while (!(await events.next()).done);
    yield* encoder.encodeStill({ ...subject, init: headerOf(canvas, init) }, timeSliced(splitIntoBands(canvas.view())));
  }
  return { facts, parts: parts() };
}

/** Has `take` read all parts of the file. If `failure` aborts, the producer is left and the reason is thrown. */
export async function encodeWith(
  producer: XImageProducer,
  options: EncodeOptions,
  failure: AbortSignal | undefined,
  take: (parts: AsyncIterable<Part>) => Promise<void>,
): Promise<FileFacts> {
  const done = new AbortController();
  const stopListening = onAbort(failure, () => done.abort());
  try {
    const { facts, parts } = await startEncoding(producer, options, done.signal);
    await take(parts);
    return facts;
  } catch (error) {
    throw failure?.reason ?? error;
  } finally {
    stopListening();
    done.abort();
  }
}

async function* withoutWarnings(events: AsyncIterable<ImageEvent>, warn: Subject['warn']): AsyncGenerator<ImageEvent> {
  for await (const event of events) {
    if (event.type === 'warning') warn(event.message);
    else yield event;
  }
}

async function* rowsOf(events: AsyncIterable<ImageEvent>): AsyncGenerator<Pixels> {
  for await (const event of events) if (event.type === 'pixels') yield event;
}

/** Resolves to the first frame's duration, if the image comes in frames. */
async function paintFrame(canvas: Canvas, events: AsyncIterator<ImageEvent>): Promise<number | undefined> {
  for (let next = await events.next(); !next.done; next = await events.next()) {
    if (next.value.type === 'frame') return next.value.duration;
    if (next.value.type === 'pixels') canvas.paint(next.value);
  }
  return undefined;
}

/** With the whole picture at hand, the header can say what it has, and not only what it may have. */
function headerOf(canvas: Canvas, init: InitEvent): InitEvent {
  const colorType = init.info.colorType === 'gray' && isNeutral(canvas.view()) ? 'gray' : 'rgb';
  return { ...init, info: { ...init.info, colorType, hasAlpha: !isOpaque(canvas.view()) } };
}

async function* counted(moments: AsyncIterable<Moment>, facts: FileFacts): AsyncGenerator<Moment> {
  facts.frames = 0;
  for await (const moment of moments) {
    facts.frames++;
    yield moment;
  }
}
