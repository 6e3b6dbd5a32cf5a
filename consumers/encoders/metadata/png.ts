import { bigEndian, concat, latin1, spells, viewOf } from '../../../src/bytes/bytes.js';
import { PER_INCH } from '../../../src/containers/density.js';
import { PER_METRE, type PngEncoder, XMP_KEYWORD } from '../../../src/containers/png.js';
import type { Subject } from '../encoder.js';
import { warnOfLeftOut } from './left-out.js';

/** The length, the type and the checksum. */
const CHUNK_FRAME_BYTES = 12;

/** They come before the image data. */
export function metadataChunks(png: PngEncoder, subject: Subject): Uint8Array[] {
  const { exif, xmp, resources, density } = subject.metadata();
  if (resources) warnOfLeftOut(subject, 'IPTC data', 'a PNG');
  const chunks = [
    density && png.chunk('pHYs', bigEndian(4, perMetre(density.x), perMetre(density.y)), Uint8Array.of(PER_METRE)),
    exif && png.chunk('eXIf', exif),
    xmp && png.chunk('iTXt', latin1(`${XMP_KEYWORD}\0\0\0\0`), xmp),
  ];
  return chunks.filter((chunk) => chunk !== undefined);
}

function perMetre(perInch: number): number {
  return Math.round(perInch / PER_INCH.metre);
}

/** The chunks without `pHYs`, in which sharp always states a density of its own. */
export function withoutDensity(chunks: Uint8Array): Uint8Array {
  for (let at = 0; at < chunks.length; ) {
    const end = at + CHUNK_FRAME_BYTES + viewOf(chunks).getUint32(at);
    if (spells(chunks, 'pHYs', at + 4)) return concat([chunks.subarray(0, at), chunks.subarray(end)]);
    at = end;
  }
  return chunks;
}
