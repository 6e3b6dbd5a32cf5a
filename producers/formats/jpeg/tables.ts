import { viewOf } from '../../../src/bytes/bytes.js';
import { Marker } from '../../../src/containers/jpeg.js';
import { corrupt } from '../../../src/protocol/errors.js';
import type { Segment } from './markers.js';

export const COEFFICIENTS = 64;
/** Of each kind. */
const DESTINATIONS = 4;
const CODE_LENGTHS = 16;
const AC_CLASS = 0x10;
const TABLE_MARKERS: readonly number[] = [Marker.DQT, Marker.DHT, Marker.DAC, Marker.DRI];

export function isTable({ marker }: Segment): boolean {
  return TABLE_MARKERS.includes(marker);
}

/** The tables that are in force (§B.2.4). */
export class Tables {
  /** In zigzag order. */
  readonly quantizers: (Uint16Array | undefined)[] = [];
  restartInterval = 0;
  /** Whether all segments so far were regular, and meant for Huffman coding. */
  areSound = true;
  /** The counts of codes and then the symbols, by class and destination. */
  readonly #huffman = new Map<number, Uint8Array>();

  add({ marker, body }: Segment): void {
    if (marker === Marker.DQT) this.#addQuantizers(body);
    else if (marker === Marker.DHT) this.#addHuffmanTables(body);
    else if (marker === Marker.DRI && body.length === 2) this.restartInterval = viewOf(body).getUint16(0);
    else this.areSound = false;
  }

  /** `undefined` if the table is missing or invalid. A symbol is the length of a difference, which has 15 bits at most. */
  dcTable(destination: number): Uint8Array | undefined {
    const table = this.#validTable(destination);
    return table?.subarray(CODE_LENGTHS).every((symbol) => symbol < 16) ? table : undefined;
  }

  acTable(destination: number): Uint8Array | undefined {
    return this.#validTable(AC_CLASS | destination);
  }

  /** The lengths have to make a prefix code without the word of all ones (§C). */
  #validTable(key: number): Uint8Array | undefined {
    const table = this.#huffman.get(key);
    const share = table?.subarray(0, CODE_LENGTHS).reduce((sum, count, i) => sum + count / 2 ** (i + 1), 0) ?? 1;
    return share < 1 ? table : undefined;
  }

  #addQuantizers(body: Uint8Array): void {
    for (let at = 0; at < body.length && this.areSound; ) {
      const [isWide, destination, start] = [body[at] >>> 4 > 0, body[at] & 15, at + 1];
      at = start + (isWide ? 2 : 1) * COEFFICIENTS;
      this.areSound = at <= body.length && destination < DESTINATIONS;
      const table = new Uint16Array(COEFFICIENTS);
      for (let k = 0; k < COEFFICIENTS; k++) {
        table[k] = isWide ? (body[start + 2 * k] << 8) | body[start + 2 * k + 1] : body[start + k];
      }
      this.quantizers[destination] = table;
    }
  }

  #addHuffmanTables(body: Uint8Array): void {
    let at = 0;
    while (at + CODE_LENGTHS < body.length) {
      const [key, start] = [body[at], at + 1];
      const symbols = body.subarray(start, start + CODE_LENGTHS).reduce((sum, count) => sum + count);
      at = start + CODE_LENGTHS + symbols;
      if (at > body.length) throw corrupt('A JPEG Huffman table is longer than its segment');
      this.areSound &&= symbols <= 256 && (key & ~AC_CLASS) < DESTINATIONS;
      this.#huffman.set(key, body.slice(start, at));
    }
    this.areSound &&= at === body.length;
  }
}
