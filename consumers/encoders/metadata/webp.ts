import { concat, NO_BYTES } from '../../../src/bytes/bytes.js';
import { encodeChunk, Flag } from '../../../src/containers/riff.js';
import type { Subject } from '../encoder.js';
import { exifAndXmp } from './left-out.js';

export function metadataOf(subject: Subject): { chunks: Uint8Array; flags: number } {
  const { exif, xmp } = exifAndXmp(subject, 'a WebP');
  return {
    chunks: concat([exif ? encodeChunk('EXIF', exif) : NO_BYTES, xmp ? encodeChunk('XMP ', xmp) : NO_BYTES]),
    flags: (exif ? Flag.exif : 0) | (xmp ? Flag.xmp : 0),
  };
}
