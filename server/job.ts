import { onAbort } from '../src/async/promises.js';
import type { Semaphore } from '../src/async/semaphore.js';
import { ImageError } from '../src/protocol/errors.js';
import { busy } from './http-error.js';
import type { Settings } from './options.js';
import { forClient } from './secrets.js';

/** The work for one request. It lasts until the answer's body is made, the client leaves or the deadline passes. */
export class Job {
  readonly request: Request;
  readonly settings: Settings;
  readonly #places: Semaphore;
  readonly #over = new AbortController();
  #turn: Promise<void> | undefined;

  constructor(request: Request, settings: Settings, places: Semaphore) {
    this.request = request;
    this.settings = settings;
    this.#places = places;
    const late = `The request took more than ${settings.deadline} ms (the option deadline, or --deadline)`;
    const timer = setTimeout(() => this.end(new ImageError('TIMEOUT', late)), settings.deadline).unref();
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

  end(reason = new ImageError('ABORTED', 'The client left')): void {
    this.#over.abort(reason);
  }

  /** Resolves once the job has one of the places, which it keeps to its end. A full queue is a 503. */
  takeTurn(): Promise<void> {
    this.#turn ??= new Promise((resolve, reject) => {
      if (this.#places.free === 0 && this.#places.waiting >= this.settings.queue) {
        throw busy('The server is busy: try again shortly');
      }
      const hold = (): Promise<void> =>
        new Promise((release) => {
          onAbort(this.signal, release);
          resolve();
        });
      this.#places.run(hold, this.signal).catch(reject);
    });
    return this.#turn;
  }

  /** What to tell the client of `error`. Past the deadline, whatever failed did so because of it. */
  explain(error: unknown): unknown {
    return this.signal.reason ?? forClient(error);
  }

  async *explaining<T>(sequence: AsyncIterable<T>): AsyncGenerator<T> {
    try {
      yield* sequence;
    } catch (error) {
      throw this.explain(error);
    }
  }
}
