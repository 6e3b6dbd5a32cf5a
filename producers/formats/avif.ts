import type { ByteReader } from '../../src/bytes/byte-reader.js';
import { fourCC, spells, viewOf } from '../../src/bytes/bytes.js';
import { truncated } from '../../src/bytes/source-reader.js';
import { unsupported } from '../../src/protocol/errors.js';
import type { ImageEvent } from '../../src/protocol/events.js';
import type { DecodeContext, ImageFormat } from '../format.js';
import { decodeWholeFile } from './whole-file.js';

const BOX_HEADER_BYTES = 8;

export const avifFormat: ImageFormat = { name: 'avif', matches, decode };

/** HEIC shares the container, and the generic brand `mif1`, so an AVIF brand has to be listed. */
function matches(head: Uint8Array): boolean | 'maybe' {
  if (!spells(head, 'ftyp', 4)) return false;
  const end = viewOf(head).getUint32(0);
  for (let at = BOX_HEADER_BYTES; at < Math.min(end, head.length); at += 4) {
    if (spells(head, 'avif', at) || spells(head, 'avis', at)) return true;
  }
  return end > head.length && 'maybe';
}

async function* decode(reader: ByteReader, context: DecodeContext): AsyncGenerator<ImageEvent> {
  if (spells(reader.peek(), 'avis', BOX_HEADER_BYTES)) {
    throw unsupported('The file is an animated AVIF, which cannot be decoded');
  }
  const afterHeader = await awaitBox(reader, 0, 'meta');
  if (afterHeader === undefined) throw truncated(reader.buffered);

  async function awaitRest(): Promise<void> {
    await awaitBox(reader, 0, 'mdat');
    await reader.request(Number.POSITIVE_INFINITY);
  }
  yield* decodeWholeFile(reader, context, { format: 'avif', kind: 'AVIF', awaitRest });
}

/** Buffers the top-level boxes up to the first of `type`, and returns its end (ISO 14496-12 §4.2). */
async function awaitBox(reader: ByteReader, from: number, type: string): Promise<number | undefined> {
  for (let at = from; await reader.request(at + 1); ) {
    const header = await reader.lookAhead(at + BOX_HEADER_BYTES);
    let size = viewOf(header).getUint32(at);
    if (size === 1) size = Number(viewOf(await reader.lookAhead(at + 16)).getBigUint64(at + BOX_HEADER_BYTES));
    if (size < BOX_HEADER_BYTES) return at; // 0 runs to the end of the file.
    await reader.lookAhead(at + size);
    if (fourCC(header, at + 4) === type) return at + size;
    at += size;
  }
  return undefined;
}
