import { viewOf } from '../../../src/bytes/bytes.js';
import { COLORS_AT, kernel, TABLE_BYTES } from './indexer.generated.js';

/** Finds the exact palette of a picture, if it has one, and then makes the scanlines that index it. */
export class Indexer {
  readonly #space = kernel.open();
  readonly #table = this.#space.allocateZeros(TABLE_BYTES);

  /** Whether a palette still holds all colours so far. */
  add(rgba: Uint8Array): boolean {
    const pixels = this.#space.scratch(rgba.length);
    this.#space.write(pixels, rgba);
    return Boolean(this.#space.api.addColors(this.#table, pixels, rgba.length / 4));
  }

  /** The colours as RGBA. */
  palette(): Uint8Array {
    const count = viewOf(this.#space.bytes).getUint32(this.#table, true);
    return this.#space.view(this.#table + COLORS_AT, 4 * count).slice();
  }

  lines(rgba: Uint8Array, width: number, depth: number): Uint8Array {
    const space = this.#space;
    const [height, lineBytes] = [rgba.length / 4 / width, 1 + Math.ceil((width * depth) / 8)];
    const pixels = space.scratch(rgba.length + height * lineBytes);
    const lines = pixels + rgba.length;
    space.write(pixels, rgba);
    for (let y = 0; y < height; y++) {
      space.api.indexRow(this.#table, pixels + 4 * width * y, width, depth, lines + y * lineBytes);
    }
    return space.view(lines, height * lineBytes).slice();
  }

  close(): void {
    this.#space.close();
  }
}

export const indexing = { name: 'indexing', open: () => new Indexer() };
