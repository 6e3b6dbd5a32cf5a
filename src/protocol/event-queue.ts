import { deferred, Notifier } from '../async/promises.js';
import type { ImageError } from './errors.js';
import type { ImageEvent } from './events.js';

interface Entry {
  event: ImageEvent;
  handled(): void;
  next?: Entry;
}

/** Hands pushed events to one iterating reader, and tells the pusher when each has been dealt with. */
export class EventQueue {
  readonly #changed = new Notifier();
  #first: Entry | undefined;
  #last: Entry | undefined;
  #end: { error?: ImageError } | undefined;

  /** Whether it takes no more events. */
  get ended(): boolean {
    return this.#end !== undefined;
  }

  /** Resolves when the reader asks for what follows the event, or leaves. */
  push(event: ImageEvent): Promise<void> {
    if (this.#end) return Promise.resolve();
    const { promise, resolve } = deferred<void>();
    const entry = { event, handled: resolve };
    if (this.#first && this.#last) this.#last.next = entry;
    else this.#first = entry;
    this.#last = entry;
    this.#changed.notify();
    return promise;
  }

  /** The reader gets the events before the end, and then the error if there is one. */
  end(error?: ImageError): void {
    this.#end ??= { error };
    this.#changed.notify();
  }

  /** Ends now, without the events that are waiting. */
  discard(error?: ImageError): void {
    for (let entry = this.#first; entry; entry = entry.next) entry.handled();
    this.#first = this.#last = undefined;
    this.end(error);
  }

  async *drain(): AsyncGenerator<ImageEvent> {
    while (this.#first || !this.#end) {
      const entry = this.#first;
      if (!entry) {
        await this.#changed.wait();
        continue;
      }
      yield entry.event;
      if (this.#first === entry) this.#first = entry.next;
      entry.handled();
    }
    if (this.#end.error) throw this.#end.error;
  }
}
