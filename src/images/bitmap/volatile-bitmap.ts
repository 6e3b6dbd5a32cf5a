import { VolatileContentDestroyedException } from '../../connection/exceptions.js';
import type { XVolatileBitmap } from './contracts.js';
import { IntegerBitmap } from './integer-bitmap.js';

/** A bitmap in memory that its owner can lose, such as a screen's. */
export class VolatileBitmap extends IntegerBitmap implements XVolatileBitmap {
  #valid = true;

  isValid(): boolean {
    return this.#valid;
  }

  /** Says that the pixels are lost. Reading throws until `restore`. */
  invalidate(): void {
    this.#valid = false;
  }

  /** Says that the pixels have been drawn again. */
  restore(): void {
    this.#valid = true;
  }

  protected override assertReadable(): void {
    super.assertReadable();
    if (!this.#valid) throw new VolatileContentDestroyedException('The bitmap has lost its pixels', this);
  }
}
