import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { viewOf } from '../../../src/bytes/bytes.js';
import { SEARCH_BYTES, searchable } from './markers.js';

/** More than the longest MCU, so that a walk can run past the end and be checked afterwards. */
const SLACK_BYTES = 4096;
const CAPACITY_BYTES = 256 * 1024;

/** The bits of a scan, without their stuffed zero bytes (§B.1.1.5). Bytes once in `view` never change. */
export class EntropyData {
  #bytes = new Uint8Array(CAPACITY_BYTES + SLACK_BYTES);
  view = viewOf(this.#bytes);
  /** The bit that is next, and the end of the bits so far. */
  bit = 0;
  end = 0;
  /** The marker that follows `end`, once it has been seen. It is left in the reader. */
  marker: number | undefined;

  /** Moves buffered bytes in, up to the next marker. The reader must have two, or have ended. */
  load(reader: ByteReader): void {
    const input = searchable(reader.peek(SEARCH_BYTES));
    this.#reserve(input.length);
    let length = this.end >>> 3;
    let from = 0;
    while (from < input.length) {
      const found = input.indexOf(0xff, from);
      const stop = found < 0 ? input.length : found;
      length += input.copy(this.#bytes, length, from, stop);
      from = stop;
      if (from + 1 >= input.length) break;

      const code = input[from + 1];
      if (code === 0) {
        this.#bytes[length++] = 0xff;
        from += 2;
      } else if (code === 0xff) {
        from++; // A fill byte.
      } else {
        this.marker = code;
        break;
      }
    }
    this.end = length * 8;
    reader.take(from);
  }

  #reserve(count: number): void {
    if ((this.end >>> 3) + count <= CAPACITY_BYTES) return;
    const unread = this.#bytes.subarray(this.bit >>> 3, this.end >>> 3);
    this.#bytes = new Uint8Array(CAPACITY_BYTES + SLACK_BYTES);
    this.#bytes.set(unread);
    this.view = viewOf(this.#bytes);
    this.bit &= 7;
    this.end = unread.length * 8;
  }
}
