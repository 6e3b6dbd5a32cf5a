import { onAbort } from './promises.js';

/** Runs a fixed number of tasks at once. The others wait in order, and can give up. */
export class Semaphore {
  readonly #slots: number;
  #free: number;
  readonly #queue = new Set<() => void>();

  constructor(slots: number) {
    this.#slots = this.#free = slots;
  }

  get idle(): boolean {
    return this.#free === this.#slots;
  }

  get free(): number {
    return this.#free;
  }

  get waiting(): number {
    return this.#queue.size;
  }

  /** A task that has started keeps its slot to its end, whatever the signal does. */
  async run<T>(task: () => Promise<T>, signal?: AbortSignal): Promise<T> {
    signal?.throwIfAborted();
    if (this.#free > 0) this.#free--;
    else await this.#turn(signal);
    try {
      return await task();
    } finally {
      const [next] = this.#queue;
      if (next) next();
      else this.#free++;
    }
  }

  #turn(signal: AbortSignal | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      const start = (): void => {
        this.#queue.delete(start);
        stopListening();
        resolve();
      };
      this.#queue.add(start);
      const stopListening = onAbort(signal, () => {
        this.#queue.delete(start);
        reject(signal?.reason);
      });
    });
  }
}
