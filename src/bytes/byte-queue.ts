import { recycle } from '../pixels/recycle.js';
import { NO_BYTES } from './bytes.js';

const MIN_CAPACITY = 4096;

/** Bytes that come in pieces and leave from the front, contiguous in between. A view that it gave stays valid. */
export class ByteQueue {
  #buffer = NO_BYTES;
  #start = 0;
  #end = 0;
  /** Whether anybody else may have a view of the buffer. */
  #isShared = true;

  get length(): number {
    return this.#end - this.#start;
  }

  /** Makes room for `count` more bytes, or for `wanted` if it has to grow. */
  #reserve(count: number, wanted: number): void {
    if (this.#end + count <= this.#buffer.length) return;
    const waiting = this.#buffer.subarray(this.#start, this.#end);
    this.#buffer = new Uint8Array(Math.max(MIN_CAPACITY, waiting.length + Math.max(wanted, count)));
    this.#buffer.set(waiting);
    this.#start = 0;
    this.#end = waiting.length;
    if (!this.#isShared) recycle(waiting);
    this.#isShared = false;
  }

  /** Copies `bytes` in. A full queue doubles, unless `expected` tells how much is to come, `bytes` included. */
  append(bytes: Uint8Array, expected = this.length): void {
    this.#reserve(bytes.length, expected);
    this.#buffer.set(bytes, this.#end);
    this.#end += bytes.length;
  }

  /** Appends bytes that nobody will write to, without a copy if the queue is empty. */
  adopt(bytes: Uint8Array): void {
    if (this.length > 0) {
      this.append(bytes);
      return;
    }
    this.#buffer = new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length);
    this.#start = 0;
    this.#end = bytes.length;
    this.#isShared = true;
  }

  /** Up to `count` bytes from the front. */
  peek(count = this.length): Uint8Array {
    this.#isShared = true;
    return this.#buffer.subarray(this.#start, Math.min(this.#start + count, this.#end));
  }

  take(count = this.length): Uint8Array {
    const bytes = this.peek(count);
    this.#start += bytes.length;
    return bytes;
  }
}
