import { latin1 } from '../../../src/bytes/bytes.js';
import { type PngEncoder, XMP_KEYWORD } from '../../../src/containers/png.js';
import type { Subject } from '../encoder.js';

export function metadataChunks(png: PngEncoder, { metadata }: Subject): Uint8Array[] {
  const { exif, xmp } = metadata();
  const chunks = [exif && png.chunk('eXIf', exif), xmp && png.chunk('iTXt', latin1(`${XMP_KEYWORD}\0\0\0\0`), xmp)];
  return chunks.filter((chunk) => chunk !== undefined);
}
