import { checkInteger } from '../../connection/arguments.js';
import { Component } from '../../connection/component.js';
import { IllegalArgumentException, IndexOutOfBoundsException } from '../../connection/exceptions.js';
import type { XColorSpace } from './color-contracts.js';
import { ColorSpaces } from './color-spaces.js';
import { packColor, unpackColor } from './colors.js';
import type { XBitmapPalette } from './contracts.js';

/** The colours of an indexed bitmap. `getIndex` and `setIndex` speak of red, green and blue from 0 to 1. */
export class BitmapPalette extends Component implements XBitmapPalette {
  readonly #entries: Uint32Array;
  readonly #readOnly: boolean;

  /** `entries` are `0xRRGGBBAA`. One whose alpha is under 128 is transparent, and the others are opaque. */
  constructor(entries: ArrayLike<number>, options: { readOnly?: boolean } = {}) {
    super();
    checkInteger('The number of entries', entries.length, 1);
    this.#entries = Uint32Array.from(entries);
    this.#readOnly = options.readOnly ?? false;
  }

  getNumberOfEntries(): number {
    return this.#entries.length;
  }

  getColorSpace(): XColorSpace {
    return ColorSpaces.rgb;
  }

  getIndex(index: number): { entry: number[]; opaque: boolean } {
    this.#checkIndex(index);
    const { alpha, red, green, blue } = unpackColor(this.#entries[index]);
    return { entry: [red, green, blue], opaque: alpha >= 0.5 };
  }

  setIndex(color: readonly number[], opaque: boolean, index: number): boolean {
    this.#checkIndex(index);
    if (color.length !== 3) {
      throw new IllegalArgumentException(`A colour has 3 components, not ${color.length}`, this, 0);
    }
    const [red, green, blue] = color;
    const entry = packColor({ alpha: opaque ? 1 : 0, red, green, blue });
    if (!this.#readOnly) this.#entries[index] = entry;
    return !this.#readOnly;
  }

  #checkIndex(index: number): void {
    if (Number.isInteger(index) && index >= 0 && index < this.#entries.length) return;
    throw new IndexOutOfBoundsException(`A palette of ${this.#entries.length} has no entry ${index}`, this);
  }
}
