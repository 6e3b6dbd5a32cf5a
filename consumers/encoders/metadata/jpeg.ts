import { bigEndian, concat, latin1 } from '../../../src/bytes/bytes.js';
import { EXIF_PREFIX } from '../../../src/containers/exif.js';
import { encodeSegment, LONGEST_SEGMENT_BODY, Marker, XMP_PREFIX } from '../../../src/containers/jpeg.js';
import { encodeResource, PHOTOSHOP_PREFIX } from '../../../src/containers/photoshop.js';
import type { Subject } from '../encoder.js';

/** The name, version 1.02, and the inch as the unit (T.871 §10.1). */
const JFIF_START = 'JFIF\0\x01\x02\x01';
const NO_THUMBNAIL = Uint8Array.of(0, 0);

/** They come right after the start marker. */
export function* metadataSegments({ metadata, warn }: Subject): Generator<Uint8Array> {
  const { exif, xmp, resources, density } = metadata();
  if (density) {
    const dots = bigEndian(2, Math.round(density.x), Math.round(density.y));
    yield encodeSegment(Marker.APP0, concat([latin1(JFIF_START), dots, NO_THUMBNAIL]));
  }
  for (const [name, marker, prefix, bytes] of [
    ['EXIF', Marker.APP1, EXIF_PREFIX, exif],
    ['XMP', Marker.APP1, XMP_PREFIX, xmp],
    ['IPTC', Marker.APP13, PHOTOSHOP_PREFIX, resources && concat(resources.map(encodeResource))],
  ] as const) {
    if (!bytes) continue;
    if (prefix.length + bytes.length <= LONGEST_SEGMENT_BODY)
      yield encodeSegment(marker, concat([latin1(prefix), bytes]));
    else warn(`The ${name} data has ${bytes.length} bytes, which a JPEG cannot hold, and was left out`);
  }
}
