import { BAND_PIXELS } from '../../../src/pixels/geometry.js';
import type { Workspace } from '../../../src/wasm/kernel.js';
import { type Api, kernel } from './lzw.generated.js';

const INPUT_BYTES = 64 * 1024;
const LONGEST_STRING = 4096;
/** By the number that the kernel's `decode` ends with. */
const STATES = ['going', 'ended', 'invalid'] as const;

/** `ended` after the end code, and `invalid` after a code that is not in the table. */
export type LzwState = (typeof STATES)[number];

/** What comes before a frame's data. */
export interface LzwStart {
  minCodeSize: number;
  pixels: number;
}

export const lzwDecoding = { name: 'gif', open: () => new LzwDecoder() };

/** Takes the LZW data of a file's frames in turn, in any pieces, and gives their indices. */
export class LzwDecoder {
  readonly #space: Workspace<Api> = kernel.open();
  readonly #input = this.#space.allocate(INPUT_BYTES + 4);
  #inputBits = 0;
  #bit = 0;
  /** The addresses of the first index that has not been given, and of the end of the frame. */
  #next = 0;
  #end = 0;

  /** `start` goes with a frame's first data. What follows the frame's last pixel is not read. */
  *push(data: Uint8Array, start: LzwStart | undefined): Generator<Uint8Array, LzwState> {
    if (start) this.#start(start);
    const { api } = this.#space;
    for (let at = 0; this.#next < this.#end; ) {
      if (this.#bit + api.nextCodeSize() > this.#inputBits) {
        if (at === data.length) break;
        at += this.#refill(data.subarray(at));
      }
      const state =
        STATES[api.decode(this.#input, this.#bit, this.#inputBits, Math.min(this.#end, this.#next + BAND_PIXELS))];
      this.#bit = api.nextBit();
      const indices = this.#space.bytes.slice(this.#next, Math.min(this.#end, api.outputEnd()));
      this.#next += indices.length;
      if (indices.length > 0) yield indices;
      if (state !== 'going') return state;
    }
    return 'going';
  }

  close(): void {
    this.#space.close();
  }

  #start({ minCodeSize, pixels }: LzwStart): void {
    this.#next = this.#space.scratch(pixels + LONGEST_STRING);
    this.#end = this.#next + pixels;
    this.#inputBits = this.#bit = 0;
    this.#space.api.start(minCodeSize, this.#next);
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
