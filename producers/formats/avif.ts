import type { ByteReader } from '../../src/bytes/byte-reader.js';
import { spells } from '../../src/bytes/bytes.js';
import { truncated } from '../../src/bytes/source-reader.js';
import { findBox, listsBrand } from '../../src/containers/boxes.js';
import { unsupported } from '../../src/protocol/errors.js';
import type { ImageEvent } from '../../src/protocol/events.js';
import type { DecodeContext, ImageFormat } from '../format.js';
import { decodeWholeFile } from './whole-file.js';

/** HEIC shares the container, and the generic brand `mif1`, so an AVIF brand has to be listed. */
export const avifFormat: ImageFormat = { name: 'avif', matches: (head) => listsBrand(head, ['avif', 'avis']), decode };

async function* decode(reader: ByteReader, context: DecodeContext): AsyncGenerator<ImageEvent> {
  if (spells(reader.peek(), 'ftypavis', 4)) throw unsupported('The file is an animated AVIF, which cannot be decoded');

  async function awaitBox(type: string): Promise<boolean> {
    const box = await findBox(reader, type);
    if (box && Number.isFinite(box.end)) await reader.lookAhead(box.end);
    return box !== undefined;
  }
  async function awaitRest(): Promise<void> {
    await awaitBox('mdat');
    await reader.request(Number.POSITIVE_INFINITY);
  }
  if (!(await awaitBox('meta'))) throw truncated(reader.buffered);
  yield* decodeWholeFile(reader, context, { format: 'avif', kind: 'AVIF', awaitRest });
}
