import { concat, latin1 } from '../../../src/bytes/bytes.js';
import { EXIF_PREFIX } from '../../../src/containers/exif.js';
import { encodeSegment, LONGEST_SEGMENT_BODY, Marker, XMP_PREFIX } from '../../../src/containers/jpeg.js';
import type { Subject } from '../encoder.js';

export function* metadataSegments({ metadata, warn }: Subject): Generator<Uint8Array> {
  const { exif, xmp } = metadata();
  for (const [name, prefix, bytes] of [
    ['EXIF', EXIF_PREFIX, exif],
    ['XMP', XMP_PREFIX, xmp],
  ] as const) {
    if (!bytes) continue;
    if (prefix.length + bytes.length <= LONGEST_SEGMENT_BODY)
      yield encodeSegment(Marker.APP1, concat([latin1(prefix), bytes]));
    else warn(`The ${name} data has ${bytes.length} bytes, which a JPEG cannot hold, and was left out`);
  }
}
