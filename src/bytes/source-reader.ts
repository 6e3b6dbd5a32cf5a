import { ignore, LONGEST_TIMER_MS, Notifier, onAbort } from '../async/promises.js';
import { TimeSlice } from '../async/time-slice.js';
import { bytesOf } from '../pixels/pixels.js';
import type { Progress } from '../protocol/contracts.js';
import { ImageError, toImageError, unless } from '../protocol/errors.js';
import { type WarningEvent, warning } from '../protocol/events.js';
import { enforce, type Limits } from '../protocol/limits.js';
import { ByteQueue } from './byte-queue.js';
import type { ByteReader } from './byte-reader.js';
import type { OpenSource } from './open-source.js';

const READ_AHEAD_BYTES = 512 * 1024;
const CHUNK_BYTES = 64 * 1024;
/** A source's size is only its claim, so it is believed up to this many times what has come. */
const TRUSTED_GROWTH = 16;

export function truncated(bytes: number): ImageError {
  return new ImageError('TRUNCATED', `The file is cut short: it ends after ${bytes} bytes`);
}

/** The one place that waits for a source: it bounds the read-ahead, times out, counts bytes and lets go. */
export class SourceReader implements ByteReader {
  readonly #source: OpenSource;
  readonly #limits: Limits;
  readonly #signal: AbortSignal;
  readonly #onProgress: (progress: Progress) => void;
  readonly #queue = new ByteQueue();
  readonly #arrival = new Notifier();
  readonly #slice = new TimeSlice();
  #received = 0;
  /** The position up to which somebody is waiting. */
  #wanted = 0;
  /** The position before which an arrival wakes nobody. */
  #lingersUntil = 0;
  #readAhead = 0;
  #pumping = false;
  #ended = false;
  /** Thrown once the bytes before it have been used. */
  #failure: unknown;

  /** The source is released when `signal` aborts. */
  constructor(
    source: OpenSource,
    limits: Limits,
    signal: AbortSignal,
    onProgress: (progress: Progress) => void = ignore,
  ) {
    this.#source = source;
    this.#limits = limits;
    this.#signal = signal;
    this.#onProgress = onProgress;
    onAbort(signal, () => {
      this.#end();
      source.release();
      this.#report(true);
    });
  }

  get position(): number {
    return this.#received - this.#queue.length;
  }

  get buffered(): number {
    return this.#queue.length;
  }

  get complete(): boolean {
    return this.#source.complete || this.#ended;
  }

  get size(): number | undefined {
    return this.#source.size;
  }

  /** Lets the source run a little ahead of the format. Until then only what is asked for is read. */
  startReadingAhead(): void {
    this.#readAhead = READ_AHEAD_BYTES;
  }

  peek(count?: number): Uint8Array {
    return this.#queue.peek(count);
  }

  take(count?: number): Uint8Array {
    const bytes = this.#queue.take(count);
    this.#pump();
    return bytes;
  }

  async request(count: number): Promise<boolean> {
    if (this.#slice.spent) await this.#slice.renew();
    while (this.buffered < count && !this.#ended) {
      const { idleTimeoutMs } = this.#limits;
      if ((await this.#arrives(count, idleTimeoutMs)) || this.#source.isHeldBack) continue;
      this.#end(new ImageError('TIMEOUT', `The source sent nothing for ${idleTimeoutMs} ms (limits.idleTimeoutMs)`));
    }
    this.#signal.throwIfAborted();
    if (this.buffered < count && this.#failure) throw this.#failure;
    return this.buffered >= count;
  }

  async stalls(ms: number): Promise<boolean> {
    return !this.complete && !(await this.#arrives(this.buffered + 1, ms));
  }

  async linger(count: number, ms: number): Promise<void> {
    if (ms === 0 || this.complete || this.buffered >= count) return;
    this.#lingersUntil = this.position + count;
    await this.#arrives(count, ms);
    this.#lingersUntil = 0;
  }

  async lookAhead(count: number): Promise<Uint8Array> {
    if (!(await this.request(count))) throw truncated(this.#received);
    return this.peek();
  }

  async read(count: number): Promise<Uint8Array> {
    await this.lookAhead(count);
    return this.take(count);
  }

  async readSome(count: number): Promise<Uint8Array> {
    await this.lookAhead(1);
    return this.take(count);
  }

  async skip(count: number): Promise<void> {
    for (let left = count; left > 0; ) left -= (await this.readSome(left)).length;
  }

  async readToEnd(): Promise<Uint8Array> {
    await this.request(Number.POSITIVE_INFINITY);
    return this.take();
  }

  /** After the image: reads the source to its end, and warns of what was left. */
  async *finish(): AsyncGenerator<WarningEvent> {
    const from = this.position;
    try {
      while (await this.request(1)) this.take();
    } catch (error) {
      unless('TIMEOUT')(error);
      yield warning('The source stayed open after the end of the image');
    }
    if (this.position > from) yield warning(`${this.position - from} bytes follow the end of the image`);
  }

  /** Asks for `count` buffered bytes, and tells whether any bytes, or the end, came within `ms`. */
  #arrives(count: number, ms: number): Promise<boolean> {
    this.#wanted = this.position + count;
    return new Promise((resolve) => {
      const timer = ms <= LONGEST_TIMER_MS ? setTimeout(resolve, ms, false) : undefined;
      this.#arrival.wait().then(() => {
        clearTimeout(timer);
        resolve(true);
      });
      this.#pump();
    });
  }

  get #hungry(): boolean {
    // A complete source never makes us wait, and reading it only on demand spares a copy.
    const ahead = this.#source.complete ? 0 : this.#readAhead;
    return !this.#ended && (this.#received < this.#wanted || this.buffered < ahead);
  }

  /** A format that has buffered more than the read-ahead gathers the file, so the queue grows to its size at once. */
  get #expected(): number | undefined {
    // A chunk may overshoot what is waited for, so there is room for one more.
    if (this.#lingersUntil > this.#received) return this.#lingersUntil - this.#received + CHUNK_BYTES;
    const rest = (this.size ?? 0) - this.#received;
    return this.buffered > READ_AHEAD_BYTES && rest > 0 ? Math.min(rest, TRUSTED_GROWTH * this.buffered) : undefined;
  }

  #pump(): void {
    if (!this.#pumping && this.#hungry) this.#fill();
  }

  async #fill(): Promise<void> {
    this.#pumping = true;
    try {
      while (this.#hungry) {
        const { done, value } = await this.#source.next().catch(failSource);
        if (done) this.#end();
        else if (!this.#ended) this.#accept(value);
        if (this.#slice.spent) await this.#slice.renew();
      }
    } catch (error) {
      this.#end(error);
    }
    this.#pumping = false;
  }

  #accept(chunk: unknown): void {
    if (!ArrayBuffer.isView(chunk)) failSource(new TypeError(`it gave a chunk of type ${typeof chunk}, not bytes`));
    if (chunk.byteLength === 0) return;
    const total = this.#received + chunk.byteLength;
    const allowed = bytesOf(chunk).subarray(0, this.#limits.maxBytes - this.#received);
    if (this.#source.complete) this.#queue.adopt(allowed);
    else this.#queue.append(allowed, this.#expected);
    this.#received += allowed.length;
    if (this.#received >= this.#lingersUntil) this.#arrival.notify();
    this.#report(false);
    enforce(this.#limits, 'maxBytes', total);
  }

  #end(failure?: unknown): void {
    if (!this.#ended) this.#failure = failure;
    this.#ended = true;
    this.#arrival.notify();
  }

  #report(done: boolean): void {
    this.#onProgress({ bytesRead: this.#received, totalBytes: this.size, done });
  }
}

function failSource(cause: unknown): never {
  // A source that is itself under limits, such as a spooled upload, has its own words for a failure.
  throw toImageError(cause, 'SOURCE_FAILED', 'The source failed');
}
