import type { ByteReader } from '../../../src/bytes/byte-reader.js';

/** Hides the framing of one run of data sub-blocks (GIF89a §15). */
export class SubBlocks {
  readonly #reader: ByteReader;
  /** Bytes left in the current sub-block. */
  #left = 0;
  #ended = false;
  /** The first copy is small, since the whole frame may be. */
  #stride = 2048;

  constructor(reader: ByteReader) {
    this.#reader = reader;
  }

  /** Whether the terminator has been read. */
  get ended(): boolean {
    return this.#ended;
  }

  /** Moves data that has arrived into `target`, and returns how many bytes. */
  takeInto(target: Uint8Array): number {
    const input = this.#reader.peek(Math.min(target.length, this.#stride));
    this.#stride = target.length;
    // One copy, whose gaps are then closed in place, spares a view of each sub-block.
    target.set(input);
    let from = 0;
    let to = 0;
    while (from < input.length && !this.#ended) {
      if (this.#left === 0) {
        this.#left = input[from++];
        this.#ended = this.#left === 0;
        continue;
      }
      const count = Math.min(this.#left, input.length - from);
      target.copyWithin(to, from, from + count);
      this.#left -= count;
      from += count;
      to += count;
    }
    this.#reader.take(from);
    return to;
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
