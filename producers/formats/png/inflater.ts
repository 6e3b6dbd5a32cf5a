import { createInflate, type Inflate, type ZlibOptions } from 'node:zlib';
import { Notifier } from '../../../src/async/promises.js';
import { NO_BYTES } from '../../../src/bytes/bytes.js';
import { bytesOf } from '../../../src/pixels/pixels.js';
import { recycle } from '../../../src/pixels/recycle.js';
import { corrupt, ImageError } from '../../../src/protocol/errors.js';

const CHECKSUM_BYTES = 4;
const CHUNKS_AHEAD = 3;

/** Inflates on libuv's threads, a little ahead of its reader. */
export class Inflater {
  readonly #zlib: Inflate;
  readonly #changed = new Notifier();
  /** Small buffers come from Node's pool, which others use too. */
  readonly #ownsBuffers: boolean;
  #output = NO_BYTES;
  #pendingWrites = 0;
  #inputEnded = false;
  #inputFailure: unknown;
  #damage: ImageError | undefined;

  constructor(batches: AsyncIterable<Uint8Array>, chunkSize: number) {
    this.#ownsBuffers = chunkSize >= Buffer.poolSize;
    // In object mode `read` gives zlib's chunks as they are, and does not copy them into one.
    this.#zlib = createInflate({
      chunkSize,
      // Some writers state a smaller window than they use, and browsers take the largest too.
      windowBits: 15,
      readableObjectMode: true,
      readableHighWaterMark: CHUNKS_AHEAD,
    } as ZlibOptions);
    this.#zlib.on('readable', () => this.#changed.notify());
    this.#zlib.on('error', (cause) => {
      this.#damage = new ImageError('CORRUPT', `The PNG's compressed data is damaged: ${cause.message}`, { cause });
      this.#changed.notify();
    });
    this.#feed(batches);
  }

  /** Between one and `count` bytes, which are good until the next call. */
  async read(count: number): Promise<Uint8Array> {
    while (!this.#hasOutput()) {
      if (this.#damage) throw this.#damage;
      if (this.#inputEnded && this.#idle) {
        throw this.#inputFailure ?? corrupt("The PNG's image data ends before its last row");
      }
      await this.#changed.wait();
    }
    const bytes = this.#output.subarray(0, count);
    this.#output = this.#output.subarray(bytes.length);
    return bytes;
  }

  /** Whether all input so far has been inflated and read, and more is to come. */
  async isWaiting(): Promise<boolean> {
    while (!this.#hasOutput() && !this.#idle) await this.#changed.wait();
    return !this.#hasOutput() && !this.#inputEnded && !this.#damage;
  }

  /** After the last row: reads the input to its end, but stops inflating at any excess, which might be a bomb. */
  async finish(): Promise<string | undefined> {
    let excess = false;
    while (!this.#inputEnded || !this.#idle) {
      excess ||= this.#hasOutput();
      if (excess) this.destroy();
      if (!this.#inputEnded || !this.#idle) await this.#changed.wait();
    }
    if (this.#inputFailure) throw this.#inputFailure;
    if (excess || this.#hasOutput()) return 'The PNG has more image data than its size needs';
    if (this.#damage) throw this.#damage;
    return undefined;
  }

  destroy(): void {
    if (this.#zlib.destroyed) return;
    this.#zlib.destroy();
    this.#changed.notify();
  }

  get #idle(): boolean {
    return this.#pendingWrites === 0 || this.#damage !== undefined || (this.#zlib.destroyed && !this.#zlib.errored);
  }

  #hasOutput(): boolean {
    if (this.#output.length > 0) return true;
    const next: Uint8Array | null = this.#zlib.read();
    if (!next) return false;
    // zlib is done with a buffer once it has filled it to its end.
    const { buffer, byteOffset } = this.#output;
    if (byteOffset === buffer.byteLength && this.#ownsBuffers) recycle(this.#output);
    this.#output = bytesOf(next);
    return true;
  }

  async #feed(batches: AsyncIterable<Uint8Array>): Promise<void> {
    try {
      for await (const batch of batches) {
        // zlib drops the output of a call that fails, so what may be the checksum goes by itself.
        this.#write(batch.subarray(0, -CHECKSUM_BYTES));
        this.#write(batch.subarray(-CHECKSUM_BYTES), () => recycle(batch));
        while (this.#pendingWrites > 2 && !this.#idle) await this.#changed.wait();
      }
    } catch (error) {
      this.#inputFailure = error;
    }
    this.#inputEnded = true;
    this.#changed.notify();
  }

  #write(bytes: Uint8Array, done?: () => void): void {
    if (bytes.length === 0 || this.#zlib.destroyed) return;
    this.#pendingWrites++;
    this.#zlib.write(bytes, (error) => {
      if (error) return;
      done?.();
      this.#pendingWrites--;
      this.#changed.notify();
    });
  }
}
