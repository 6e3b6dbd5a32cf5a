import { ByteQueue } from '../../../src/bytes/byte-queue.js';
import { concat, NO_BYTES } from '../../../src/bytes/bytes.js';
import type { Rect } from '../../../src/pixels/geometry.js';
import { unpackRow } from '../../../src/pixels/packing.js';
import { bytesOf, directPixels, type Pixels, type Samples } from '../../../src/pixels/pixels.js';
import { corrupt } from '../../../src/protocol/errors.js';
import type { ImageEvent } from '../../../src/protocol/events.js';
import { type Reducing, Scaler, scaledBy } from '../../../src/scaling/scaler.js';
import { Deinterlacer, type Pass } from '../interlace.js';
import { type Coding, lineBytesOf } from './coding.js';
import { LAST_FILTER_TYPE, unfilterEach, unfilterToRgba } from './unfilter.js';

/** One compressed image: a still, or a frame of an animation. */
export interface RowPlan {
  coding: Coding;
  rect: Rect;
  passes: readonly Pass[];
  /** The most pixels in a band. */
  bandPixels: number;
  reducing?: Reducing;
}

export const rowDecoding = { name: 'png', open: (plan: RowPlan) => new RowDecoder(plan) };

/** Takes inflated bytes in any pieces, and gives the events of their pixels. */
export class RowDecoder {
  readonly #coding: Coding;
  readonly #bandPixels: number;
  readonly #deinterlacer: Deinterlacer;
  readonly #scaler: Scaler | undefined;
  /** The start of a scanline whose end has yet to come. */
  readonly #begun = new ByteQueue();
  #above = NO_BYTES;

  constructor({ coding, rect, passes, bandPixels, reducing }: RowPlan) {
    this.#coding = coding;
    this.#bandPixels = bandPixels;
    this.#deinterlacer = new Deinterlacer(rect, passes);
    this.#scaler = reducing && new Scaler(reducing);
  }

  /** Returns whether there is a new preview to be had. */
  *push(bytes: Uint8Array): Generator<ImageEvent | undefined, boolean> {
    const deinterlacer = this.#deinterlacer;
    for (let rest = bytes; rest.length > 0 && deinterlacer.wanted; ) {
      const { width, height, y } = deinterlacer.wanted;
      const lineBytes = lineBytesOf(this.#coding, width);
      const rows = Math.min(height, Math.ceil(this.#bandPixels / width));
      const piece = rest.subarray(0, rows * lineBytes - this.#begun.length);
      rest = rest.subarray(piece.length);
      const lines = this.#linesOf(piece, lineBytes);
      if (lines.length > 0) yield* scaledBy(this.#scaler, deinterlacer.add(this.#decode(lines, width, y)));
      yield;
    }
    return deinterlacer.hasPreview;
  }

  preview(): Generator<ImageEvent | undefined> {
    return scaledBy(this.#scaler, this.#deinterlacer.preview());
  }

  /** No more bytes will come. */
  *end(): Generator<ImageEvent | undefined> {
    if (this.#scaler) yield* this.#scaler.flush();
  }

  close(): void {
    this.#scaler?.close();
  }

  #linesOf(bytes: Uint8Array, lineBytes: number): Uint8Array[] {
    const begun = this.#begun;
    const lines: Uint8Array[] = [];
    let rest = bytes;
    while (begun.length + rest.length >= lineBytes) {
      const end = rest.subarray(0, lineBytes - begun.length);
      rest = rest.subarray(end.length);
      lines.push(begun.length > 0 ? concat([begun.take(), end]) : end);
    }
    begun.append(rest);
    return lines;
  }

  #decode(lines: Uint8Array[], width: number, y: number): Pixels {
    const unknown = lines.find((line) => line[0] > LAST_FILTER_TYPE);
    if (unknown) throw corrupt(`A PNG row has the unknown filter type ${unknown[0]}`);
    if (y === 0) this.#above = new Uint8Array(8 * width);
    const [rect, { palette }] = [{ x: 0, y, width, height: lines.length }, this.#coding];
    return palette ? this.#indexed(lines, rect, palette) : this.#direct(lines, rect);
  }

  #indexed(lines: Uint8Array[], rect: Rect, palette: Uint32Array): Pixels {
    const { width, height } = rect;
    const packing = { bitsPerPixel: this.#coding.bitDepth, msbFirst: true, bigEndian: true };
    const data = new Uint8Array(width * height);
    this.#above = unfilterEach(lines, 1, this.#above, (row, y) =>
      unpackRow(row, 0, packing, data.subarray(y * width, (y + 1) * width)),
    );
    return { ...rect, encoding: 'indexed', palette, data };
  }

  #direct(lines: Uint8Array[], rect: Rect): Pixels {
    const { bitDepth, channels, key } = this.#coding;
    const length = 4 * rect.width;
    const data = new (bitDepth === 16 ? Uint16Array : Uint8Array)(length * rect.height);
    const expand = (row: Uint8Array, y: number): void =>
      spread(bitDepth === 16 ? fromBigEndian(row) : row, channels, data.subarray(y * length, (y + 1) * length));
    this.#above =
      (bitDepth === 8 && channels >= 3 && unfilterToRgba(lines, channels, this.#above, bytesOf(data))) ||
      unfilterEach(lines, (channels * bitDepth) / 8, this.#above, expand);
    if (key) applyColorKey(data, key);
    return directPixels(rect, data);
  }
}

function fromBigEndian(row: Uint8Array): Uint16Array {
  const samples = new Uint16Array(row.length / 2);
  for (let i = 0; i < samples.length; i++) samples[i] = (row[2 * i] << 8) | row[2 * i + 1];
  return samples;
}

function spread(samples: Samples, channels: number, rgba: Samples): void {
  const step = channels >= 3 ? 1 : 0;
  const hasAlpha = channels % 2 === 0;
  for (let from = 0, to = 0; to < rgba.length; from += channels, to += 4) {
    rgba[to] = samples[from];
    rgba[to + 1] = samples[from + step];
    rgba[to + 2] = samples[from + 2 * step];
    rgba[to + 3] = hasAlpha ? samples[from + channels - 1] : 0xffff;
  }
}

function applyColorKey(rgba: Samples, [red, green = red, blue = red]: number[]): void {
  for (let i = 0; i < rgba.length; i += 4) {
    if (rgba[i] === red && rgba[i + 1] === green && rgba[i + 2] === blue) rgba[i + 3] = 0;
  }
}
