import { checked } from '../protocol/checked.js';
import type { ImageEvent } from '../protocol/events.js';
import { NO_LIMITS } from '../protocol/limits.js';
import type { Operator } from '../protocol/producer.js';
import { operatorOf } from '../stages/step.js';

/** One production's events in, and others out. The first is `init`. */
export type Transform = (events: AsyncGenerator<ImageEvent>) => AsyncIterable<ImageEvent>;

/**
 * Makes an operator from an async generator. Backpressure, aborts and errors flow through it both ways, and what it
 * yields is checked. Returning early releases the source. Anything that it throws becomes `CONSUMER_FAILED`.
 * It gets every pixel, whatever its consumers demand.
 *
 * @example
 * const withoutPasses = defineOperator(async function* (events) {
 *   for await (const event of events) if (event.type !== 'pass') yield event;
 * });
 */
export function defineOperator(transform: Transform): Operator {
  return operatorOf(() => ({ transform: (events) => checked(transform(events), NO_LIMITS) }));
}
