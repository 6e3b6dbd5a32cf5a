import { onAbort } from '../async/promises.js';
import type { Pixels } from '../pixels/pixels.js';
import type { XImageProducer } from './contracts.js';
import { abortedBy, corrupt, type ImageError, toImageError } from './errors.js';
import { EventQueue } from './event-queue.js';
import type { ImageEvent, InitEvent } from './events.js';
import type { Ask } from './offer.js';
import { withoutPreviews } from './offer.js';
import { Subscription } from './subscription.js';

/**
 * One production as an async iterator. The producer waits while the loop's body runs, `break` releases the
 * source, and a failure is thrown as an `ImageError`. The signal ends a loop that is waiting for an event.
 */
export function events(producer: XImageProducer, options: { signal?: AbortSignal } = {}): AsyncGenerator<ImageEvent> {
  return follow(producer, { signal: options.signal });
}

export interface FollowOptions {
  signal?: AbortSignal;
  /** Answers the producer's offer. What it throws ends the sequence. */
  demand?: Ask;
  /** Hears of an abort upstream at once, when the reader may be busy. */
  onAborted?(error: ImageError): void;
}

/** `events`, for readers that talk back. */
export function follow(
  producer: XImageProducer,
  { signal, demand, onAborted }: FollowOptions,
): AsyncGenerator<ImageEvent> {
  const queue = new EventQueue();
  const subscription = new Subscription(producer, {
    async demand(offer) {
      try {
        return await demand?.(offer);
      } catch (error) {
        leave(toImageError(error, 'CONSUMER_FAILED', 'An operator failed'));
        return undefined;
      }
    },
    event: (event) => queue.push(event),
    end(error) {
      if (error?.code !== 'ABORTED') return queue.end(error);
      queue.discard(error);
      onAborted?.(error);
    },
  });
  function leave(error?: ImageError): void {
    subscription.leave();
    queue.discard(error);
  }
  async function* read(): AsyncGenerator<ImageEvent> {
    subscription.start();
    const stopListening = onAbort(signal, () => leave(abortedBy(signal)));
    try {
      yield* queue.drain();
    } finally {
      stopListening();
      leave();
    }
  }

  const sequence = read();
  const finish = sequence.return.bind(sequence);
  // A generator's own `return` would wait behind a `next` that a silent source never answers.
  sequence.return = (value) => {
    leave();
    return finish(value);
  };
  return sequence;
}

/** Takes the header from the front of `sequence`, and leaves the rest to be iterated. */
export async function takeHeader(sequence: AsyncIterator<ImageEvent>): Promise<InitEvent> {
  for (;;) {
    const { done, value } = await sequence.next();
    if (!done && value.type === 'init') return value;
    if (done || value.type !== 'warning') throw corrupt('The producer did not begin with init');
  }
}

/** Gives `read` the header and the rectangles of a still or a first frame, without previews, and then leaves. */
export async function withFirstFrame<T>(
  producer: XImageProducer,
  read: (init: InitEvent, rectangles: AsyncIterable<Pixels>) => Promise<T>,
): Promise<T> {
  const leave = new AbortController();
  const sequence = follow(producer, { signal: leave.signal, demand: withoutPreviews });
  async function* rectangles(): AsyncGenerator<Pixels> {
    for await (const event of sequence) {
      if (event.type === 'frame') return;
      if (event.type === 'pixels') yield event;
    }
  }
  try {
    return await read(await takeHeader(sequence), rectangles());
  } finally {
    leave.abort('finished');
  }
}
