import { LONGEST_TIMER_MS, Notifier, onAbort } from './promises.js';

/** Milliseconds that stand still while it is paused. */
export class PlaybackClock {
  readonly #changed = new Notifier();
  #pausedAt: number | undefined;
  #pausedFor = 0;

  get paused(): boolean {
    return this.#pausedAt !== undefined;
  }

  now(): number {
    return (this.#pausedAt ?? performance.now()) - this.#pausedFor;
  }

  pause(): void {
    this.#pausedAt ??= performance.now();
  }

  resume(): void {
    this.#pausedFor += performance.now() - (this.#pausedAt ?? performance.now());
    this.#pausedAt = undefined;
    this.#changed.notify();
  }

  /** Resolves when the clock is running and has reached `time`. */
  async reach(time: number, signal: AbortSignal): Promise<void> {
    const wake = (): void => this.#changed.notify();
    while (!signal.aborted && (this.paused || this.now() < time)) {
      const timer = this.paused
        ? undefined
        : setTimeout(wake, Math.min(Math.ceil(time - this.now()), LONGEST_TIMER_MS));
      const stopListening = onAbort(signal, wake);
      await this.#changed.wait();
      stopListening();
      clearTimeout(timer);
    }
    signal.throwIfAborted();
  }
}
