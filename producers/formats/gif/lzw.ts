import { corrupt } from '../../../src/protocol/errors.js';
import type { Workspace } from '../../../src/wasm/kernel.js';
import { type Api, kernel } from './lzw.generated.js';

const INPUT_BYTES = 64 * 1024;
const LONGEST_STRING = 4096;
/** By the number that the kernel's `decode` ends with. */
const STATES = ['going', 'ended', 'invalid'] as const;

/** Decodes the LZW data of a file's frames in turn, as it comes. */
export class LzwDecoder {
  /** `ended` after the end code, and `invalid` after a code that is not in the table. */
  state: (typeof STATES)[number] = 'going';
  /** The indices that the image has so far. */
  length = 0;
  readonly #space: Workspace<Api> = kernel.open();
  readonly #input = this.#space.allocate(INPUT_BYTES + 4);
  #output = 0;
  #inputBits = 0;
  #bit = 0;

  /** Begins an image of `pixels` indices, in the memory of the image before. */
  start(minCodeSize: number, pixels: number): void {
    if (minCodeSize < 1 || minCodeSize > 8) throw corrupt(`A GIF frame has the invalid code size ${minCodeSize}`);
    this.#output = this.#space.scratch(pixels + LONGEST_STRING);
    this.#space.api.start(minCodeSize, this.#output);
    this.#inputBits = this.#bit = this.length = 0;
    this.state = 'going';
  }

  /** A view that is good until the next image. */
  indices(from: number, count: number): Uint8Array {
    return this.#space.view(this.#output + from, count);
  }

  /** Whether `decode` can go on without `refill`. */
  get hasInput(): boolean {
    return this.#bit + this.#space.api.nextCodeSize() <= this.#inputBits;
  }

  /** `fill` writes more input into the space that it is given, and returns how much. */
  refill(fill: (space: Uint8Array) => number): void {
    const input = this.#space.view(this.#input, INPUT_BYTES);
    const kept = (this.#inputBits >>> 3) - (this.#bit >>> 3);
    input.copyWithin(0, this.#bit >>> 3, this.#inputBits >>> 3);
    this.#bit &= 7;
    this.#inputBits = 8 * (kept + fill(input.subarray(kept)));
  }

  /** Gives an image whose data has ended `count` indices, of which the new ones are `index`. */
  pad(count: number, index: number): void {
    this.#space.bytes.fill(index, this.#output + this.length, this.#output + count);
    this.length = Math.max(this.length, count);
  }

  /** Goes on until there are `count` indices, or the input or the image ends. A bad code is thrown by the next call. */
  decode(count: number): void {
    if (this.state === 'invalid') throw corrupt('A GIF frame has an invalid LZW code');
    const { api } = this.#space;
    this.state = STATES[api.decode(this.#input, this.#bit, this.#inputBits, this.#output + count)];
    this.#bit = api.nextBit();
    this.length = api.outputEnd() - this.#output;
  }

  close(): void {
    this.#space.close();
  }
}
