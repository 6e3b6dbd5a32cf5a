import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { spells } from '../../../src/bytes/bytes.js';
import { truncated } from '../../../src/bytes/source-reader.js';
import { Directories, type Field } from '../../../src/containers/ifd.js';
import { unless } from '../../../src/protocol/errors.js';
import { enforce, type Limits } from '../../../src/protocol/limits.js';

const LONGEST_HEADER_BYTES = 16;
const LONGEST_COUNT_BYTES = 8;

/** A field as it is stored, in the file's byte order. */
export interface StoredField {
  type: number;
  count: number;
  bytes: Uint8Array;
}

/** One image file directory, over the bytes that have come. Nothing is consumed. */
export class Directory {
  readonly #reader: ByteReader;
  readonly #fields: Map<number, Field>;

  private constructor(reader: ByteReader, fields: Map<number, Field>) {
    this.#reader = reader;
    this.#fields = fields;
  }

  static async at(reader: ByteReader, offset: number): Promise<Directory> {
    await awaitEntries(reader, offset);
    return new Directory(reader, new Directories(reader.peek()).fields(offset));
  }

  get isLittleEndian(): boolean {
    return spells(this.#reader.peek(2), 'II');
  }

  /** Waits for the values of all fields, and tells how many bytes they take and whether the file lacks some. */
  async awaitValues(): Promise<{ bytes: number; someAreMissing: boolean }> {
    const all = [...this.#fields.values()];
    const someAreMissing = !(await this.#reader.request(all.reduce((end, field) => Math.max(end, endOf(field)), 0)));
    const present = all.filter((field) => endOf(field) <= this.#reader.buffered);
    return { bytes: present.reduce((sum, field) => sum + field.count * field.valueBytes, 0), someAreMissing };
  }

  has(tag: number): boolean {
    return this.#fields.has(tag);
  }

  value(tag: number): number | undefined {
    return new Directories(this.#reader.peek()).value(this.#fields.get(tag));
  }

  /** Up to `most` values of a field that the pixels need. */
  values(tag: number, most: number): number[] {
    const field = this.#fields.get(tag);
    if (!field) return [];
    if (endOf(field) > this.#reader.buffered) throw truncated(this.#reader.buffered);
    const file = new Directories(this.#reader.peek());
    return Array.from({ length: Math.min(field.count, most) }, (_, i) => file.value(field, i) ?? 0);
  }

  /** `undefined` also for a field that is empty, or lies outside the file. */
  stored(tag: number): StoredField | undefined {
    const field = this.#fields.get(tag);
    if (!field?.count || endOf(field) > this.#reader.buffered) return undefined;
    return { ...field, bytes: this.#reader.peek().subarray(field.offset, endOf(field)) };
  }
}

function endOf({ offset, count, valueBytes }: Field): number {
  return offset + count * valueBytes;
}

export async function firstOffset(reader: ByteReader): Promise<number> {
  return new Directories(await reader.lookAhead(LONGEST_HEADER_BYTES)).first;
}

/** Follows the chain of directories, and reads no further into the file than it leads. */
export async function findPages(reader: ByteReader, limits: Limits): Promise<{ offsets: number[]; isCut: boolean }> {
  const offsets = new Set<number>();
  for (let at = await firstOffset(reader); at !== 0 && !offsets.has(at); ) {
    const end = await awaitEntries(reader, at).catch(unless('TRUNCATED'));
    if (end !== undefined) offsets.add(at);
    enforce(limits, 'maxFrames', offsets.size);
    if (end === undefined || !(await reader.request(end))) return { offsets: [...offsets], isCut: true };
    at = new Directories(reader.peek()).after(at);
  }
  return { offsets: [...offsets], isCut: false };
}

/** Returns the end of the directory, whose last word may yet be missing: libtiff and Pillow do without it. */
async function awaitEntries(reader: ByteReader, offset: number): Promise<number> {
  const file = new Directories(await reader.lookAhead(offset + LONGEST_COUNT_BYTES));
  const wordBytes = reader.peek(4).includes('+'.charCodeAt(0)) ? 8 : 4;
  const end = file.endOf(offset);
  await reader.lookAhead(end - wordBytes);
  return end;
}
