/** A timer that is set for longer fires at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

export function ignore(): void {}

export function isPromiseLike(value: unknown): value is PromiseLike<unknown> {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}

/** One signal may serve any number of productions, and Node warns of a leak past ten listeners of its own. */
const abortListeners = new WeakMap<AbortSignal, { all: Set<() => void>; callAll(): void }>();

/** Calls `listener` when the signal aborts, or now if it has. Returns the way to stop listening. */
export function onAbort(signal: AbortSignal | undefined, listener: () => void): () => void {
  if (signal?.aborted) listener();
  if (!signal || signal.aborted) return ignore;
  const all = abortListeners.get(signal)?.all ?? new Set();
  const callAll = abortListeners.get(signal)?.callAll ?? ((): void => all.forEach((each) => void each()));
  if (all.size === 0) signal.addEventListener('abort', callAll, { once: true });
  abortListeners.set(signal, { all, callAll });
  all.add(listener);
  return () => {
    if (all.delete(listener) && all.size === 0) signal.removeEventListener('abort', callAll);
  };
}

/** Settles as `promise` does, or rejects with the signal's reason as soon as it aborts. */
export function abortable<T>(promise: Promise<T>, signal: AbortSignal): Promise<T> {
  return new Promise((resolve, reject) => {
    const stopListening = onAbort(signal, () => reject(signal.reason));
    promise.then(resolve, reject).finally(stopListening);
  });
}

/** Starts a clean-up without waiting for it, where nobody is left to hear of its failure. */
export function quietly(work: () => unknown): void {
  (async () => work())().catch(ignore);
}

export function deferred<T>(): { promise: Promise<T>; resolve(value: T): void } {
  let resolve: (value: T) => void = ignore;
  const promise = new Promise<T>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}

/** A condition variable: `wait` resolves at the next `notify`. */
export class Notifier {
  #next: Promise<void> | undefined;
  #resolve: () => void = ignore;

  wait(): Promise<void> {
    this.#next ??= new Promise((resolve) => {
      this.#resolve = resolve;
    });
    return this.#next;
  }

  notify(): void {
    this.#next = undefined;
    this.#resolve();
  }
}
