import { viewOf } from '../../../src/bytes/bytes.js';
import { corrupt } from '../../../src/protocol/errors.js';

const MAX_CODES = 4096;
const INPUT_BYTES = 32 * 1024;
/** The output begins with every single index, so that they are strings like any other. */
const ROOTS = 256;
const STRIDE = 8;

/**
 * GIF's LZW (GIF89a appendix F). A string is a place where the output already has it, so decoding a code is one copy.
 * One decoder serves the frames of a file in turn.
 */
export class LzwDecoder {
  readonly #starts = Int32Array.from({ length: MAX_CODES }, (_, code) => code);
  readonly #lengths = new Int32Array(MAX_CODES);
  readonly #input = new Uint8Array(INPUT_BYTES + 4);
  #inputBits = 0;
  #bit = 0;
  #output = new Uint8Array(0);
  #position = 0;
  #minCodeSize = 0;
  #codeSize = 0;
  #nextCode = 0;
  /** Of the string before, and 0 after a clear code. */
  #lastLength = 0;
  #invalid = false;
  /** Whether the end code has come. */
  ended = false;

  /** Begins an image of `pixels` indices. With `overwrite`, it may take the memory of the image before. */
  start(minCodeSize: number, pixels: number, overwrite: boolean): void {
    if (minCodeSize < 1 || minCodeSize > 8) throw corrupt(`A GIF frame has the invalid code size ${minCodeSize}`);
    // The last string may overshoot, and is copied in whole strides.
    const length = ROOTS + pixels + Math.min(pixels, MAX_CODES) + 2 * STRIDE;
    if (!overwrite || this.#output.length < length) this.#output = new Uint8Array(length);
    for (let code = 0; code < 1 << minCodeSize; code++) {
      this.#output[code] = this.#starts[code] = code;
      this.#lengths[code] = 1;
    }
    this.#position = ROOTS;
    this.#minCodeSize = minCodeSize;
    this.#codeSize = minCodeSize + 1;
    this.#nextCode = (1 << minCodeSize) + 2;
    this.#inputBits = this.#bit = this.#lastLength = 0;
    this.#invalid = this.ended = false;
  }

  /** The image's indices so far, which later ones do not change. */
  get indices(): Uint8Array {
    return this.#output.subarray(ROOTS, this.#position);
  }

  /** Whether `decode` can go on without `refill`. */
  get hasInput(): boolean {
    return this.#bit + this.#codeSize <= this.#inputBits;
  }

  /** `fill` writes more input into the space that it is given, and returns how much. */
  refill(fill: (space: Uint8Array) => number): void {
    const kept = (this.#inputBits >>> 3) - (this.#bit >>> 3);
    this.#input.copyWithin(0, this.#bit >>> 3, this.#inputBits >>> 3);
    this.#bit &= 7;
    this.#inputBits = 8 * (kept + fill(this.#input.subarray(kept, INPUT_BYTES)));
  }

  /** Gives the image `count` indices, of which the new ones are `index`. */
  pad(count: number, index: number): void {
    this.#output.fill(index, this.#position, ROOTS + count);
    this.#position = Math.max(this.#position, ROOTS + count);
  }

  /** Goes on until there are `count` indices, or the input or the image ends. A bad code is thrown by the next call. */
  decode(count: number): void {
    if (this.#invalid) throw corrupt('A GIF frame has an invalid LZW code');
    const [starts, lengths, output] = [this.#starts, this.#lengths, this.#output];
    const [input, view] = [viewOf(this.#input), viewOf(output)];
    const clearCode = 1 << this.#minCodeSize;
    const inputBits = this.#inputBits;
    let bit = this.#bit;
    let position = this.#position;
    let codeSize = this.#codeSize;
    let nextCode = this.#nextCode;
    let length = this.#lastLength;

    while (position < ROOTS + count && bit + codeSize <= inputBits) {
      const code = (input.getInt32(bit >>> 3, true) >>> (bit & 7)) & ((1 << codeSize) - 1);
      bit += codeSize;
      if (code === clearCode) {
        codeSize = this.#minCodeSize + 1;
        nextCode = clearCode + 2;
        length = 0;
        continue;
      }
      if (length > 0 && nextCode < MAX_CODES) {
        starts[nextCode] = position - length;
        lengths[nextCode++] = length + 1;
      }
      if (code === clearCode + 1 || code >= nextCode) {
        this.ended = code === clearCode + 1;
        this.#invalid = !this.ended;
        break;
      }
      if (nextCode >= 1 << codeSize && nextCode < MAX_CODES) codeSize++;

      const start = starts[code];
      length = lengths[code];
      for (let i = 0; i < length; i += STRIDE) {
        const high = view.getInt32(start + i + 4, true);
        view.setInt32(position + i, view.getInt32(start + i, true), true);
        view.setInt32(position + i + 4, high, true);
      }
      // The newest string ends with its own first index, which has only now been written.
      output[position + length - 1] = output[start + length - 1];
      position += length;
    }
    this.#bit = bit;
    this.#position = position;
    this.#codeSize = codeSize;
    this.#nextCode = nextCode;
    this.#lastLength = length;
  }

  /** Whether `decode` has met a code that is not in the table. */
  get invalid(): boolean {
    return this.#invalid;
  }
}
