import type { Subscribable } from 'rxjs';
import { onAbort, quietly } from '../async/promises.js';
import { timeSliced } from '../async/time-slice.js';
import { checked } from '../protocol/checked.js';
import { ImageError, toImageError } from '../protocol/errors.js';
import { EventProducer, type ProducerOptions } from '../protocol/event-producer.js';
import { EventQueue } from '../protocol/event-queue.js';
import type { ImageEvent } from '../protocol/events.js';
import { type Limits, resolveLimits } from '../protocol/limits.js';
import type { Producer } from '../protocol/producer.js';
import type { ProductionControl } from '../protocol/production.js';

type Events = Subscribable<ImageEvent> | AsyncIterable<ImageEvent> | Iterable<ImageEvent>;

/**
 * A producer of these events. Wrong order or bounds end it as `CORRUPT`. An iterable is read at the consumers' pace;
 * what an Observable sends faster is queued.
 *
 * @example
 * fromEvents(observe(producer).pipe(filter((event) => event.type !== 'pass')));
 */
export function fromEvents(events: Events, options: ProducerOptions = {}): Producer {
  return new EventsProducer(events, options);
}

class EventsProducer extends EventProducer {
  readonly #events: Events;
  readonly #limits: Limits;
  #spent = false;

  constructor(events: Events, { signal, limits }: ProducerOptions) {
    super(signal);
    this.#events = events;
    this.#limits = resolveLimits(limits);
  }

  protected produce({ signal }: ProductionControl): AsyncIterable<ImageEvent> {
    const events = this.#events;
    if (this.#spent) {
      throw new ImageError('SOURCE_FAILED', 'The iterator has been read already, and cannot be read again');
    }
    this.#spent = !('subscribe' in events) && 'next' in events;
    return checked(timeSliced('subscribe' in events ? queued(events, signal) : iterated(events, signal)), this.#limits);
  }
}

/** A loop ends its iterator only when the next value comes, which from a silent source is never. */
function iterated(events: AsyncIterable<ImageEvent> | Iterable<ImageEvent>, signal: AbortSignal): typeof events {
  if (!(Symbol.asyncIterator in events)) return events;
  const iterator = events[Symbol.asyncIterator]();
  onAbort(signal, () => quietly(() => iterator.return?.()));
  return { [Symbol.asyncIterator]: () => ({ next: () => iterator.next() }) };
}

function queued(events: Subscribable<ImageEvent>, signal: AbortSignal): AsyncIterable<ImageEvent> {
  const queue = new EventQueue();
  const subscription = events.subscribe({
    next: (event) => queue.push(event),
    error: (cause: unknown) => queue.end(toImageError(cause, 'SOURCE_FAILED', 'The Observable failed')),
    complete: () => queue.end(),
  });
  onAbort(signal, () => {
    subscription.unsubscribe();
    queue.discard();
  });
  return queue.drain();
}
