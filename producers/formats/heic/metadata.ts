import { viewOf } from '../../../src/bytes/bytes.js';
import { type Item, type Meta, referrersOf } from '../../../src/containers/heif.js';
import type { DecodeContext } from '../../format.js';
import { startOf } from './item-reader.js';

/** The EXIF and XMP of the primary image, in the order of the file. A depth map or a gain map has its own. */
export function metadataItemsOf(meta: Meta): Item[] {
  const isXmp = ({ type, description }: Item): boolean =>
    type === 'mime' && /\0application\/rdf\+xml\0*$/.test(description);
  const describing = referrersOf(meta, 'cdsc', meta.primary);
  const found = [describing.find(({ type }) => type === 'Exif'), describing.find(isXmp)];
  return found.filter((item) => item !== undefined).sort((a, b) => startOf(a) - startOf(b));
}

export function noteMetadata({ type }: Item, bytes: Uint8Array, context: DecodeContext): void {
  context.countMetadata(bytes.length);
  if (type !== 'Exif') context.metadata?.note('xmp', bytes);
  // The item begins with the offset of the block (ISO 23008-12 §A.2.1).
  else if (bytes.length > 4) context.metadata?.note('exif', bytes.subarray(4 + viewOf(bytes).getUint32(0)));
}
