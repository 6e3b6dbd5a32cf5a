import { BAND_PIXELS } from '../../../src/pixels/geometry.js';
import { corrupt } from '../../../src/protocol/errors.js';
import type { Workspace } from '../../../src/wasm/kernel.js';
import { type Api, kernel } from './lzw.generated.js';

const INPUT_BYTES = 64 * 1024;
const LONGEST_STRING = 4096;
/** By the number that the kernel's `decode` ends with. */
const STATES = ['going', 'ended', 'invalid'] as const;

/** Takes the LZW data of a file's frames in turn, in any pieces, and gives their indices. */
export class LzwDecoder {
  /** `ended` after the end code, and `invalid` after a code that is not in the table. */
  state: (typeof STATES)[number] = 'going';
  readonly #space: Workspace<Api> = kernel.open();
  readonly #input = this.#space.allocate(INPUT_BYTES + 4);
  #inputBits = 0;
  #bit = 0;
  /** The addresses of the first index that has not been given, and of the end of the frame. */
  #next = 0;
  #end = 0;

  /** Begins an image of `pixels` indices, in the memory of the image before. */
  start(minCodeSize: number, pixels: number): void {
    if (minCodeSize < 1 || minCodeSize > 8) throw corrupt(`A GIF frame has the invalid code size ${minCodeSize}`);
    this.#next = this.#space.scratch(pixels + LONGEST_STRING);
    this.#end = this.#next + pixels;
    this.#inputBits = this.#bit = 0;
    this.#space.api.start(minCodeSize, this.#next);
    this.state = 'going';
  }

  /** The indices are good until the next image. What follows the last pixel is not read. */
  *push(data: Uint8Array): Generator<Uint8Array> {
    const { api } = this.#space;
    for (let at = 0; this.#next < this.#end && this.state === 'going'; ) {
      if (this.#bit + api.nextCodeSize() > this.#inputBits) {
        if (at === data.length) return;
        at += this.#refill(data.subarray(at));
      }
      const goal = Math.min(this.#end, this.#next + BAND_PIXELS);
      this.state = STATES[api.decode(this.#input, this.#bit, this.#inputBits, goal)];
      this.#bit = api.nextBit();
      const indices = this.#space.bytes.subarray(this.#next, Math.min(this.#end, api.outputEnd()));
      this.#next += indices.length;
      yield indices;
    }
  }

  close(): void {
    this.#space.close();
  }

  /** Puts some of `data` behind the bits that are left, and returns how many bytes. */
  #refill(data: Uint8Array): number {
    const input = this.#space.view(this.#input, INPUT_BYTES);
    const kept = (this.#inputBits >>> 3) - (this.#bit >>> 3);
    const added = data.subarray(0, INPUT_BYTES - kept);
    input.copyWithin(0, this.#bit >>> 3, this.#inputBits >>> 3).set(added, kept);
    this.#bit &= 7;
    this.#inputBits = 8 * (kept + added.length);
    return added.length;
  }
}
