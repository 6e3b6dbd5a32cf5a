import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { copyOf } from '../../../src/pixels/pixels.js';

const MOST_TAKEN_BYTES = 256 * 1024;

/** Hides the framing of one run of data sub-blocks (GIF89a §15). */
export class SubBlocks {
  readonly #reader: ByteReader;
  /** Bytes left in the current sub-block. */
  #left = 0;
  #ended = false;

  constructor(reader: ByteReader) {
    this.#reader = reader;
  }

  /** Whether the terminator has been read. */
  get ended(): boolean {
    return this.#ended;
  }

  /** Data that has arrived, in a buffer of its own. */
  take(): Uint8Array {
    const arrived = this.#reader.peek(MOST_TAKEN_BYTES);
    let terminator = this.#left;
    while (arrived[terminator] > 0) terminator += 1 + arrived[terminator];
    // One copy, whose gaps are then closed in place, spares a view of each sub-block.
    const data = copyOf(arrived.subarray(0, terminator + 1));
    let from = 0;
    let to = 0;
    while (from < data.length && !this.#ended) {
      if (this.#left === 0) {
        this.#left = data[from++];
        this.#ended = this.#left === 0;
        continue;
      }
      const count = Math.min(this.#left, data.length - from);
      data.copyWithin(to, from, from + count);
      this.#left -= count;
      from += count;
      to += count;
    }
    this.#reader.take(from);
    return data.subarray(0, to);
  }

  /** Passes over the rest, and tells `count` of each piece. */
  async skip(count?: (bytes: number) => void): Promise<void> {
    while (!this.#ended) {
      if (this.#left > 0) await this.#reader.skip(this.#left);
      count?.(this.#left + 1);
      [this.#left] = await this.#reader.read(1);
      this.#ended = this.#left === 0;
    }
  }

  /** The next whole sub-block, or `undefined` after the last. */
  async next(): Promise<Uint8Array | undefined> {
    const [length] = this.#ended ? [0] : await this.#reader.read(1);
    this.#ended = length === 0;
    return this.#ended ? undefined : this.#reader.read(length);
  }
}
