import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { type Rect, rowsPerBand, type Size } from '../../../src/pixels/geometry.js';
import { type Pixels, withPalette } from '../../../src/pixels/pixels.js';
import { type ImageEvent, pixelsEvent } from '../../../src/protocol/events.js';
import type { Offloaded } from '../../../src/threads/task.js';
import type { RowSource } from '../interlace.js';
import { type Coding, lineBytesOf } from './coding.js';
import type { Inflater } from './inflater.js';
import type { RowDecoder } from './row-decoder.js';

export interface ScanlineParts {
  reader: ByteReader;
  inflater: Inflater;
  decoder: Offloaded<RowDecoder>;
  coding: Coding;
  /** For the decoder's indexed rows. */
  palette: Uint32Array;
  bandsAtOnce: number;
}

/** Carries inflated bytes to the row decoder, a band at a time, and never past the end of a pass. */
export class Scanlines implements RowSource {
  readonly #parts: ScanlineParts;
  /** The bytes that the decoder has of an unfinished scanline. */
  #begun = 0;

  constructor(parts: ScanlineParts) {
    this.#parts = parts;
  }

  async isWaiting(): Promise<boolean> {
    return !this.#parts.reader.complete && this.#parts.inflater.isWaiting();
  }

  async read(size: Size, y: number): Promise<Pixels | undefined> {
    let rows: Pixels | undefined;
    for await (rows of this.#decode((await this.#next(size, y)).bytes, size, y));
    return rows;
  }

  /** An image without passes, placed at `rect`. */
  async *plainRows(rect: Rect): AsyncGenerator<ImageEvent> {
    for (let y = 0; y < rect.height; ) {
      const { bytes, rows } = await this.#next(rect, y);
      for await (const band of this.#decode(bytes, rect, y)) yield pixelsEvent(band, { x: rect.x, y: rect.y + band.y });
      y += rows;
    }
  }

  /** The next bytes, and the number of rows that they finish. */
  async #next({ width, height }: Size, y: number): Promise<{ bytes: Uint8Array; rows: number }> {
    const { inflater, coding, bandsAtOnce } = this.#parts;
    const lineBytes = lineBytesOf(coding, width);
    const bytes = await inflater.read(Math.min(height - y, rowsPerBand(width) * bandsAtOnce) * lineBytes - this.#begun);
    const length = this.#begun + bytes.length;
    this.#begun = length % lineBytes;
    return { bytes, rows: Math.floor(length / lineBytes) };
  }

  async *#decode(bytes: Uint8Array, { width }: Size, y: number): AsyncGenerator<Pixels> {
    const { decoder, palette } = this.#parts;
    for await (const band of decoder.stream('push', bytes, width, y)) yield withPalette(band, palette);
  }
}
