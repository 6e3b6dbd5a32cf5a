import { onAbort } from './promises.js';

/** Runs a fixed number of tasks at once. The others wait in order, and can give up. */
export class Semaphore {
  #free: number;
  /** What starts each waiting task, and the time from which it counts as waiting. */
  readonly #queue = new Map<() => void, number>();

  constructor(slots: number) {
    this.#free = slots;
  }

  get free(): number {
    return this.#free;
  }

  get waiting(): number {
    return this.#queue.size;
  }

  /** A task that has started keeps its slot to its end, whatever the signal does. */
  async run<T>(task: () => Promise<T>, signal?: AbortSignal, headStartMs = 0): Promise<T> {
    const turn = this.#take(signal, headStartMs);
    if (turn) await turn;
    try {
      return await task();
    } finally {
      this.#handOn();
    }
  }

  /** Resolves to the way to give the slot back. */
  async acquire(signal: AbortSignal): Promise<() => void> {
    await this.#take(signal, 0);
    return () => this.#handOn();
  }

  /** Takes a free slot at once, or else waits: ahead of those that have waited for less than `headStartMs`. */
  #take(signal: AbortSignal | undefined, headStartMs: number): Promise<void> | undefined {
    signal?.throwIfAborted();
    if (this.#free === 0) return this.#turn(signal, performance.now() - headStartMs);
    this.#free--;
    return undefined;
  }

  #handOn(): void {
    let next: (() => void) | undefined;
    let earliest = Number.POSITIVE_INFINITY;
    for (const [start, since] of this.#queue) if (since < earliest) [next, earliest] = [start, since];
    if (next) next();
    else this.#free++;
  }

  #turn(signal: AbortSignal | undefined, since: number): Promise<void> {
    return new Promise((resolve, reject) => {
      const start = (): void => {
        this.#queue.delete(start);
        stopListening();
        resolve();
      };
      this.#queue.set(start, since);
      const stopListening = onAbort(signal, () => {
        this.#queue.delete(start);
        reject(signal?.reason);
      });
    });
  }
}
