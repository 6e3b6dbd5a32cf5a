import { onAbort } from '../src/async/promises.js';
import type { Semaphore } from '../src/async/semaphore.js';
import { hasCode, ImageError } from '../src/protocol/errors.js';
import { busy } from './http-error.js';
import type { Settings } from './options.js';
import { forClient, logFailure } from './secrets.js';

/** What all the jobs of one handler share. */
export interface Workshop {
  settings: Settings;
  places: Semaphore;
}

/** The work for one request. It lasts until the answer's body is made, the client leaves or the deadline passes. */
export class Job {
  readonly request: Request;
  readonly settings: Settings;
  /** Whether the source is an origin's or a loader's, so that its failure is not the client's fault. */
  hasOrigin = false;
  readonly #places: Semaphore;
  readonly #over = new AbortController();
  #turn: Promise<void> | undefined;
  #failure: unknown;

  constructor(request: Request, { settings, places }: Workshop) {
    this.request = request;
    this.settings = settings;
    this.#places = places;
    const late = `The request took more than ${settings.deadlineMs} ms (deadlineMs, or --deadline)`;
    const timer = setTimeout(() => this.end(new ImageError('TIMEOUT', late)), settings.deadlineMs).unref();
    const stopListening = onAbort(request.signal, () => this.end());
    onAbort(this.signal, () => {
      clearTimeout(timer);
      stopListening();
    });
  }

  /** Aborts, with an `ImageError`, when the job is over. All that the job holds is let go then. */
  get signal(): AbortSignal {
    return this.#over.signal;
  }

  end(reason = new ImageError('ABORTED', 'The request is over')): void {
    this.#over.abort(reason);
  }

  /** Resolves once the job has one of the places, which it keeps to its end. A second call takes no second place. */
  async takeTurn(): Promise<void> {
    if (!this.#turn && this.#places.free === 0 && this.#places.waiting >= this.settings.queue) {
      throw busy('The server is busy: try again shortly');
    }
    this.#turn ??= this.#places.acquire(this.signal).then((release) => void onAbort(this.signal, release));
    return this.#turn;
  }

  /** What the client may hear of the job's failure. An origin's goes to the log with its cause. */
  explain(error: unknown): unknown {
    if (this.#failure) return this.#failure;
    // Past the deadline, whatever failed did so because of it.
    const failure: unknown = this.signal.reason ?? error;
    if (this.hasOrigin && (hasCode(failure, 'SOURCE_FAILED') || hasCode(failure, 'TIMEOUT'))) {
      logFailure('an image could not be loaded', failure);
    }
    this.#failure = forClient(failure);
    return this.#failure;
  }

  async *explaining<T>(sequence: AsyncIterable<T>): AsyncGenerator<T> {
    try {
      yield* sequence;
    } catch (error) {
      throw this.explain(error);
    }
  }
}
