import { TimeSlice } from '../async/time-slice.js';
import { type Closable, type Handle, invoke } from './task.js';

/** A task's object on the caller's own thread, which gets a turn of its event loop every few milliseconds. */
export class InPlace implements Handle {
  #work: Closable | undefined;
  readonly #slice = new TimeSlice();

  constructor(work: Closable) {
    this.#work = work;
  }

  async call(method: string, ...args: unknown[]): Promise<unknown> {
    if (this.#slice.spent) await this.#slice.renew();
    return invoke(this.#open(), method, args);
  }

  async *stream(method: string, ...args: unknown[]): AsyncGenerator<unknown, unknown> {
    for (const running = invoke(this.#open(), method, args) as Generator; ; ) {
      if (this.#slice.spent) await this.#slice.renew();
      this.#open();
      const { done, value } = running.next();
      if (done) return value;
      if (value !== undefined) yield value;
    }
  }

  close(): void {
    this.#work?.close();
    this.#work = undefined;
  }

  /** Once it is closed, its memory may be another image's. */
  #open(): Closable {
    if (!this.#work) throw new Error('The work has been closed');
    return this.#work;
  }
}
