import { abortable, quietly } from '../async/promises.js';
import { TimeSlice } from '../async/time-slice.js';
import { bytesOf } from '../pixels/pixels.js';
import { ImageError, messageOf } from '../protocol/errors.js';
import type { Limits } from '../protocol/limits.js';
import { enforce } from '../protocol/limits.js';
import type { OpenSource } from './open-source.js';
import { SourceReader } from './source-reader.js';
import type { StreamWriter } from './stream-writer.js';

/** What becomes of a source's bytes, beside their decoding. */
export interface UploadPolicy {
  copy?: StreamWriter;
  /** Whether the rest is read and dropped when nobody wants it, rather than the source destroyed. */
  drains: boolean;
  limits: Limits;
}

/** A source that outlives its decoding, for the sake of a copy or of the parser that feeds it. */
export class Upload implements OpenSource {
  isHeldBack = false;
  readonly #source: OpenSource;
  readonly #policy: UploadPolicy;
  #copy: StreamWriter | undefined;
  #received = 0;
  /** Each read waits for the one before, which a reader that has left may have begun. */
  #last: ReturnType<OpenSource['next']> = Promise.resolve({});

  constructor(source: OpenSource, policy: UploadPolicy) {
    this.#source = source;
    this.#policy = policy;
    this.#copy = policy.copy;
  }

  get complete(): boolean {
    return this.#source.complete;
  }

  get size(): number | undefined {
    return this.#source.size;
  }

  next(): ReturnType<OpenSource['next']> {
    this.#last = this.#last.then((last) => (last.done ? last : this.#read()));
    return this.#last;
  }

  /** The decoder's reader lets go, and `finishCopy` and `close` decide what follows. */
  release(): void {}

  /** Copies the rest, under the limits, and ends the copy. */
  async finishCopy(signal: AbortSignal): Promise<void> {
    const copy = this.#copy;
    if (!copy) return;
    const rest = new SourceReader(this, this.#policy.limits, signal);
    while (await rest.request(1)) rest.take();
    await abortable(copy.end().catch(failCopy), signal);
    this.#copy = undefined;
  }

  /** A copy that has not been finished is broken, with `error`. */
  close(error: ImageError | undefined): void {
    this.#copy?.abort(error);
    this.#copy = undefined;
    if (this.#policy.drains && !this.complete) quietly(() => this.#drain().finally(() => this.#source.release()));
    else this.#source.release();
  }

  async #read(): ReturnType<OpenSource['next']> {
    const result = await this.#source.next();
    if (!this.#copy || !ArrayBuffer.isView(result.value)) return result;
    const bytes = bytesOf(result.value);
    this.#received += bytes.length;
    enforce(this.#policy.limits, 'maxBytes', this.#received);
    this.isHeldBack = true;
    // A stream keeps what it is given, and a source may fill its buffer again.
    await this.#copy.write(this.complete ? bytes : bytes.slice()).catch(failCopy);
    this.isHeldBack = false;
    return result;
  }

  async #drain(): Promise<void> {
    for (const slice = new TimeSlice(); !(await this.#source.next()).done; ) if (slice.spent) await slice.renew();
  }
}

export function copyFailure(cause: unknown): ImageError {
  return new ImageError('CONSUMER_FAILED', `The copy (copyTo) failed: ${messageOf(cause)}`, { cause });
}

function failCopy(cause: unknown): never {
  throw copyFailure(cause);
}
