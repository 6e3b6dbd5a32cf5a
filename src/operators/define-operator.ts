import { checked } from '../protocol/checked.js';
import type { XImageProducer } from '../protocol/contracts.js';
import { toImageError } from '../protocol/errors.js';
import type { ImageEvent } from '../protocol/events.js';
import { NO_LIMITS } from '../protocol/limits.js';
import type { Operator } from '../protocol/producer.js';
import { DerivedProducer } from '../stages/derived-producer.js';

/** One production's events in, and others out. The first is `init`. */
export type Transform = (events: AsyncGenerator<ImageEvent>) => AsyncIterable<ImageEvent>;

/**
 * Makes an operator from an async generator. Backpressure, aborts and errors flow through it both ways, and what it
 * yields is checked. Returning early releases the source. Anything that it throws becomes `CONSUMER_FAILED`.
 *
 * @example
 * const withoutPasses = defineOperator(async function* (events) {
 *   for await (const event of events) if (event.type !== 'pass') yield event;
 * });
 */
export function defineOperator(transform: Transform): Operator {
  return (source) => new Transformed(source, transform);
}

class Transformed extends DerivedProducer {
  readonly #transform: Transform;

  constructor(source: XImageProducer, transform: Transform) {
    super(source);
    this.#transform = transform;
  }

  protected async *derive(upstream: () => AsyncGenerator<ImageEvent>): AsyncGenerator<ImageEvent> {
    try {
      yield* checked(this.#transform(upstream()), NO_LIMITS);
    } catch (error) {
      throw toImageError(error, 'CONSUMER_FAILED', 'An operator failed');
    }
  }
}
