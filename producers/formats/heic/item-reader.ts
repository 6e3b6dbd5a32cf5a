import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { concat } from '../../../src/bytes/bytes.js';
import type { Item } from '../../../src/containers/heif.js';
import { corrupt } from '../../../src/protocol/errors.js';

/** Where an item begins in the file. */
export function startOf({ extents, store }: Item): number {
  return extents.reduce((least, { start }) => (store ? least : Math.min(least, start)), Number.POSITIVE_INFINITY);
}

/** Waits for an item's bytes, and consumes nothing. */
export async function peekItem(reader: ByteReader, { extents, store }: Item): Promise<Uint8Array> {
  const parts: Uint8Array[] = [];
  const offset = store ? 0 : reader.position;
  for (const { start, end } of extents) {
    if (!store) await (Number.isFinite(end) ? reader.lookAhead(end - offset) : reader.request(end));
    parts.push((store ?? reader.peek()).subarray(start - offset, end - offset));
  }
  const length = parts.reduce((sum, part) => sum + part.length, 0);
  if (length === 0) throw corrupt('An item of the HEIC has no data in the file');
  if (length > (store?.length ?? reader.buffered)) throw corrupt('An item of the HEIC is larger than the file');
  return parts.length === 1 ? parts[0] : concat(parts);
}

/** Reads items in any order, and keeps only the bytes from the first one that is still to be read. */
export class ItemReader {
  readonly #reader: ByteReader;
  /** How often each item will yet be read, in the order of the file. */
  readonly #due = new Map<Item, number>();

  constructor(reader: ByteReader, items: readonly Item[]) {
    this.#reader = reader;
    for (const item of items.filter(({ store }) => !store).sort((a, b) => startOf(a) - startOf(b))) {
      this.#due.set(item, (this.#due.get(item) ?? 0) + 1);
    }
  }

  async read(item: Item): Promise<Uint8Array> {
    const [first] = this.#due.keys();
    const start = first && startOf(first);
    if (Number.isFinite(start)) await this.#reader.skip(start - this.#reader.position);
    const left = (this.#due.get(item) ?? 0) - 1;
    if (left > 0) this.#due.set(item, left);
    else this.#due.delete(item);
    return peekItem(this.#reader, item);
  }
}
