const SLICE_MS = 4;

// Taken at load, so that an application's fake timers cannot hold up decoding.
const later: (callback: () => void) => unknown = globalThis.setImmediate ?? globalThis.setTimeout;
const now = performance.now.bind(performance);
const { nodeTiming } = performance as { nodeTiming?: { idleTime: number } };
const idleMs = (): number | undefined => nodeTiming?.idleTime;

/** Resolves once the event loop has looked at its timers and I/O. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => later(resolve));
}

/** Keeps a loop whose promises are all ready from starving the event loop. */
export class TimeSlice {
  #end = now() + SLICE_MS;
  #idleMs = idleMs();

  /** An event loop that has waited for something has had its turn. */
  get spent(): boolean {
    if (now() <= this.#end) return false;
    if (idleMs() === this.#idleMs) return true;
    this.#restart();
    return false;
  }

  async renew(): Promise<void> {
    await nextTurn();
    this.#restart();
  }

  #restart(): void {
    this.#end = now() + SLICE_MS;
    this.#idleMs = idleMs();
  }
}

/** The same values, with a turn of the event loop between them whenever they have held it for a while. */
export async function* timeSliced<T>(values: AsyncIterable<T> | Iterable<T>): AsyncGenerator<T> {
  const slice = new TimeSlice();
  for await (const value of values) {
    yield value;
    if (slice.spent) await slice.renew();
  }
}
