// The boxes of the ISO base media file format (ISO 14496-12 §4.2), in which AVIF and HEIC are stored.
import type { ByteReader } from '../bytes/byte-reader.js';
import { bigEndian, concat, fourCC, latin1, spells, viewOf } from '../bytes/bytes.js';
import { corrupt } from '../protocol/errors.js';

const HEADER_BYTES = 8;
const LARGE_HEADER_BYTES = 16;
/** In one parent. A photo of 268 megapixels has a few thousand. */
const MOST_BOXES = 20_000;

export interface Box {
  type: string;
  body: Uint8Array;
}

/** Where a box's body lies. */
export interface BoxPlace {
  start: number;
  end: number;
}

/** Whether the file's type lists one of these brands (§4.3). */
export function listsBrand(head: Uint8Array, brands: readonly string[]): boolean | 'maybe' {
  if (!spells(head, 'ftyp', 4)) return false;
  const end = viewOf(head).getUint32(0);
  for (let at = HEADER_BYTES; at < Math.min(end, head.length); at += 4) {
    if (brands.includes(fourCC(head, at))) return true;
  }
  return end > head.length && 'maybe';
}

/** Buffers the file as far as the header of its first top-level box of `type`. It consumes nothing. */
export async function findBox(reader: ByteReader, type: string): Promise<BoxPlace | undefined> {
  for (let at = 0, count = 1; at < Number.POSITIVE_INFINITY && (await reader.request(at + 1)); count++) {
    const isLarge = viewOf(await reader.lookAhead(at + HEADER_BYTES)).getUint32(at) === 1;
    const bytes = await reader.lookAhead(at + (isLarge ? LARGE_HEADER_BYTES : HEADER_BYTES));
    const place = placeOf(bytes, at, Number.POSITIVE_INFINITY, count);
    if (spells(bytes, type, at + 4)) return place;
    at = place.end;
  }
  return undefined;
}

/** The boxes that fill `bytes`. Nothing here descends by itself, so no nesting is too deep. */
export function boxesOf(bytes: Uint8Array): Box[] {
  const boxes: Box[] = [];
  for (let at = 0; at + HEADER_BYTES <= bytes.length; ) {
    const { start, end } = placeOf(bytes, at, bytes.length, boxes.length + 1);
    boxes.push({ type: fourCC(bytes, at + 4), body: bytes.subarray(start, end) });
    at = end;
  }
  return boxes;
}

function placeOf(bytes: Uint8Array, at: number, parentEnd: number, count: number): BoxPlace {
  if (count > MOST_BOXES) throw corrupt(`The file has more than ${MOST_BOXES} boxes side by side`);
  const fields = new Fields({ type: 'last', body: bytes.subarray(at) });
  const [stated, type] = [fields.unsigned(4), fields.fourCC()];
  const size = stated === 1 ? fields.unsigned(8) : stated || parentEnd - at;
  if (size < fields.position) throw corrupt(`The ${nameOf(type)} is smaller than its header`);
  if (at + size > parentEnd) throw corrupt(`The ${nameOf(type)} runs past the box that holds it`);
  return { start: at + fields.position, end: at + size };
}

function nameOf(type: string): string {
  return `${type.replace(/[^ -~]/g, '?')} box`;
}

/** Reads a box's fields in order. Reading past its end is `CORRUPT`. */
export class Fields {
  position = 0;
  readonly #box: Box;

  constructor(box: Box) {
    this.#box = box;
  }

  bytes(count = this.#box.body.length - this.position): Uint8Array {
    const { type, body } = this.#box;
    if (this.position + count > body.length) throw corrupt(`The ${nameOf(type)} is too short for its fields`);
    this.position += count;
    return body.subarray(this.position - count, this.position);
  }

  unsigned(bytes: number): number {
    return this.bytes(bytes).reduce((value, byte) => 256 * value + byte, 0);
  }

  fourCC(): string {
    return fourCC(this.bytes(4));
  }

  /** The first two fields of a full box. */
  versionAndFlags(): { version: number; flags: number } {
    return { version: this.unsigned(1), flags: this.unsigned(3) };
  }
}

export function encodeBox(type: string, ...parts: Uint8Array[]): Uint8Array<ArrayBuffer> {
  const size = parts.reduce((sum, part) => sum + part.length, HEADER_BYTES);
  return concat([bigEndian(4, size), latin1(type), ...parts]);
}

export function encodeFullBox(type: string, version: number, ...parts: Uint8Array[]): Uint8Array {
  return encodeBox(type, Uint8Array.of(version, 0, 0, 0), ...parts);
}
