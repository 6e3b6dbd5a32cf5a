import { spells, viewOf } from '../bytes/bytes.js';
import { corrupt } from '../protocol/errors.js';

/** Bytes in a value of each field type (TIFF 6.0 §2; 16 to 18 are BigTIFF's). */
const TYPE_BYTES = [0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8];
const BIG_TIFF = 43;

export interface Field {
  type: number;
  count: number;
  valueBytes: number;
  /** Where the values lie. */
  offset: number;
}

export function isTiff(bytes: Uint8Array): boolean {
  return ['II*\0', 'MM\0*', 'II+\0', 'MM\0+'].some((signature) => spells(bytes, signature));
}

/** The image file directories of a TIFF or an EXIF block. Reading past the bytes is `CORRUPT`. */
export class Directories {
  readonly #view: DataView;
  readonly #littleEndian: boolean;
  /** Bytes in an offset. */
  readonly #word: number;
  readonly #countBytes: number;

  constructor(bytes: Uint8Array) {
    this.#view = viewOf(bytes);
    this.#littleEndian = spells(bytes, 'II');
    [this.#word, this.#countBytes] = this.#unsigned(2, 2) === BIG_TIFF ? [8, 8] : [4, 2];
  }

  get first(): number {
    return this.#unsigned(this.#word, this.#word);
  }

  /** The offset of the first byte after a directory. */
  endOf(directory: number): number {
    return this.#entry(directory, this.#unsigned(directory, this.#countBytes)) + this.#word;
  }

  /** 0 after the last one. */
  after(directory: number): number {
    return this.#unsigned(this.endOf(directory) - this.#word, this.#word);
  }

  /** Of a repeated tag the first counts, and entries past the end of the bytes are left out, as in browsers. */
  fields(directory: number): Map<number, Field> {
    const fields = new Map<number, Field>();
    const entries = Math.min(this.#unsigned(directory, this.#countBytes), 0xffff);
    for (let i = 0; i < entries && this.#entry(directory, i + 1) <= this.#view.byteLength; i++) {
      const entry = this.#entry(directory, i);
      const type = this.#unsigned(entry + 2, 2);
      const valueBytes = TYPE_BYTES[type] ?? 0;
      const count = this.#unsigned(entry + 4, this.#word);
      const slot = entry + 4 + this.#word;
      const offset = count * valueBytes > this.#word ? this.#unsigned(slot, this.#word) : slot;
      const tag = this.#unsigned(entry, 2);
      if (valueBytes > 0 && !fields.has(tag)) fields.set(tag, { type, count, valueBytes, offset });
    }
    return fields;
  }

  value(field: Field | undefined, index = 0): number | undefined {
    return field && index < field.count
      ? this.#unsigned(field.offset + index * field.valueBytes, field.valueBytes)
      : undefined;
  }

  #entry(directory: number, index: number): number {
    return directory + this.#countBytes + index * (4 + 2 * this.#word);
  }

  #unsigned(offset: number, bytes: number): number {
    if (offset + bytes > this.#view.byteLength) throw corrupt('A field of the TIFF points outside the file');
    if (bytes === 1) return this.#view.getUint8(offset);
    if (bytes === 2) return this.#view.getUint16(offset, this.#littleEndian);
    if (bytes === 4) return this.#view.getUint32(offset, this.#littleEndian);
    return Number(this.#view.getBigUint64(offset, this.#littleEndian));
  }
}
