import { viewOf } from '../../../src/bytes/bytes.js';
import { END_OF_IMAGE } from '../../../src/containers/jpeg.js';
import { corrupt } from '../../../src/protocol/errors.js';
import { DC_CATEGORIES, readDifference, skipAc, windowAt } from './huffman.js';
import type { Block } from './layout.js';
import type { Run } from './scan-walker.js';

/** More than re-coding the DC values of one MCU can add. */
const SPLICE_BYTES = 40;

/** A JPEG file whose scan is `runs`, joined without restart markers, after `header`. */
export function writeScan(header: Uint8Array[], runs: Run[], blocks: Block[]): Uint8Array {
  const headerBytes = header.reduce((sum, part) => sum + part.length, 0);
  const scanBytes = runs.reduce((sum, { from, to }) => sum + ((to - from) >>> 3) + SPLICE_BYTES, 0);
  const writer = new BitWriter(headerBytes + 2 * scanBytes);
  for (const part of header) writer.putBytes(part);

  let predictors: readonly number[] = [0, 0, 0, 0];
  for (const run of runs) {
    const offsets = run.before.map((value, component) => value - predictors[component]);
    const from = offsets.some((offset) => offset !== 0) ? spliceMcu(writer, run, offsets, blocks) : run.from;
    writer.copy(run.data, from, run.to);
    predictors = run.after;
  }
  writer.align();
  writer.putBytes(END_OF_IMAGE);
  return writer.bytes;
}

/** Writes a run's first MCU for a decoder whose predictors are off by `offsets`. Returns where the MCU ends. */
function spliceMcu(writer: BitWriter, { data, from }: Run, offsets: number[], blocks: Block[]): number {
  let bit = from;
  for (const { component, dc, ac } of blocks) {
    const code = dc.decode[windowAt(data, bit) >>> 16];
    const difference = readDifference(data, bit + (code & 0xff), code >>> 8) + offsets[component];
    offsets[component] = 0;

    const category = 32 - Math.clz32(Math.abs(difference));
    if (category >= DC_CATEGORIES) throw corrupt('The JPEG is damaged: its brightness runs out of range');
    const { start, length } = dc.encode[category];
    writer.put(start >>> (16 - length), length);
    writer.put(difference < 0 ? difference - 1 : difference, category);

    const acStart = bit + (code & 0xff) + (code >>> 8);
    bit = skipAc(data, acStart, ac);
    writer.copy(data, acStart, bit);
  }
  return bit;
}

/** Writes bits, with a zero stuffed after each byte of ones. */
class BitWriter {
  readonly #buffer: Uint8Array;
  readonly #view: DataView;
  #length = 0;
  #pending = 0;
  #pendingBits = 0;

  constructor(capacity: number) {
    this.#buffer = Buffer.allocUnsafeSlow(capacity);
    this.#view = viewOf(this.#buffer);
  }

  get bytes(): Uint8Array {
    return this.#buffer.subarray(0, this.#length);
  }

  putBytes(bytes: Uint8Array): void {
    this.#buffer.set(bytes, this.#length);
    this.#length += bytes.length;
  }

  /** The low `count` bits of `value`, up to 24. */
  put(value: number, count: number): void {
    this.#pending = (this.#pending << count) | (value & ((1 << count) - 1));
    for (this.#pendingBits += count; this.#pendingBits >= 8; this.#pendingBits -= 8) {
      const byte = (this.#pending >>> (this.#pendingBits - 8)) & 0xff;
      this.#buffer[this.#length++] = byte;
      if (byte === 0xff) this.#buffer[this.#length++] = 0;
    }
  }

  copy(data: DataView, from: number, to: number): void {
    for (let bit = from; bit < to; ) {
      if (this.#pendingBits === 0) bit = this.#copyAligned(data, bit, to);
      const count = Math.min(8 - this.#pendingBits, to - bit);
      this.put(windowAt(data, bit) >>> (32 - count), count);
      bit += count;
    }
  }

  align(): void {
    this.put(0xff, -this.#pendingBits & 7);
  }

  /** Copies a word at a time until one needs stuffing, and returns the bit where it stopped. */
  #copyAligned(data: DataView, from: number, to: number): number {
    const view = this.#view;
    const shift = from & 7;
    let length = this.#length;
    let bit = from;
    for (; bit + 32 <= to; bit += 32, length += 4) {
      const word = windowAt(data, bit) | (data.getUint8((bit >>> 3) + 4) >>> (8 - shift));
      const hasByteOfOnes = ((word & 0x7f7f7f7f) + 0x01010101) & word & 0x80808080;
      if (hasByteOfOnes) break;
      view.setInt32(length, word);
    }
    this.#length = length;
    return bit;
  }
}
