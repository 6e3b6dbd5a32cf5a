import { PlaybackClock } from '../async/playback-clock.js';
import type { XImageProducer } from '../protocol/contracts.js';
import { ImageError } from '../protocol/errors.js';
import type { ImageEvent } from '../protocol/events.js';
import type { Producer } from '../protocol/producer.js';
import type { ProductionControl } from '../protocol/production.js';
import { DerivedProducer } from '../stages/derived-producer.js';
import { playedDuration } from '../stages/durations.js';
import { looped } from '../stages/looped.js';

const DEFAULT_KEPT_BYTES = 256 * 2 ** 20;

/** How `play` loops and ends. */
export interface PlayOptions {
  /**
   * The most bytes of frames that are kept for looping. Default: 256 MiB. Past it each loop decodes again, and
   * a stream, which cannot be read twice, ends with `LIMIT_EXCEEDED` after one play.
   */
  maxKeptBytes?: number;
  /** Stops the playback. An abort of the source's own signal is heard only while the source is being read. */
  signal?: AbortSignal;
}

/** A producer that delivers frames on time. */
export interface Player extends Producer {
  readonly paused: boolean;
  pause(): void;
  resume(): void;
  /** Ends the playback as `ABORTED`. */
  stop(): void;
}

/**
 * Delivers each frame at its time, and loops as the file says. It does not drift, and waits when bytes are late.
 * A still passes through. Frame indices start again with each loop.
 */
export function play(source: XImageProducer, options: PlayOptions = {}): Player {
  return new Playback(source, options);
}

class Playback extends DerivedProducer implements Player {
  readonly #clock = new PlaybackClock();
  readonly #maxKeptBytes: number;
  #production: ProductionControl | undefined;

  constructor(source: XImageProducer, { maxKeptBytes = DEFAULT_KEPT_BYTES, signal }: PlayOptions) {
    super(source, signal);
    this.#maxKeptBytes = maxKeptBytes;
  }

  get paused(): boolean {
    return this.#clock.paused;
  }

  pause(): void {
    this.#clock.pause();
  }

  resume(): void {
    this.#clock.resume();
  }

  stop(): void {
    this.#production?.abort(new ImageError('ABORTED', 'The playback was stopped'));
  }

  protected derive(
    upstream: () => AsyncGenerator<ImageEvent>,
    production: ProductionControl,
  ): AsyncIterable<ImageEvent> {
    this.#production = production;
    return onTime(looped(upstream, this.#maxKeptBytes), this.#clock, production.signal);
  }
}

/** The very first frame passes as it comes. Each later one is held until it is whole and due. */
async function* onTime(
  events: AsyncIterable<ImageEvent>,
  clock: PlaybackClock,
  signal: AbortSignal,
): AsyncGenerator<ImageEvent> {
  const held: ImageEvent[] = [];
  let due: number | undefined;
  let askedAt = 0;
  for await (const event of events) {
    held.push(event);
    if (due !== undefined && event.type !== 'frame') continue;
    // Only waiting for the source moves the schedule. A late timer or a slow consumer is made up for.
    if (due !== undefined) due += Math.max(0, clock.now() - Math.max(due, askedAt));
    await clock.reach(due ?? clock.now(), signal);
    if (event.type === 'frame') due = (due ?? clock.now()) + playedDuration(event.duration);
    yield* held.splice(0);
    askedAt = clock.now();
  }
  await clock.reach(due ?? clock.now(), signal);
  yield* held;
}
