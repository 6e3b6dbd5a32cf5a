import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { fourCC, viewOf } from '../../../src/bytes/bytes.js';
import { CHUNK_HEADER_BYTES, chunkHeaderAt, FILE_HEADER_BYTES, Flag, uint24 } from '../../../src/containers/riff.js';
import type { Size } from '../../../src/pixels/geometry.js';
import { corrupt } from '../../../src/protocol/errors.js';
import type { Metadata } from '../../../src/protocol/metadata.js';
import type { DecodeContext } from '../../format.js';

export interface WebpHeader extends Size {
  flags: number;
  fileBytes: number;
}

/** The size and flags, from the first chunk of any of the three layouts. It consumes nothing. */
export async function peekHeader(reader: ByteReader): Promise<WebpHeader> {
  const payload = FILE_HEADER_BYTES + CHUNK_HEADER_BYTES;
  const type = fourCC(await reader.lookAhead(payload), FILE_HEADER_BYTES);
  const bytes = await reader.lookAhead(payload + (type === 'VP8L' ? 5 : 10));
  const view = viewOf(bytes);
  const fileBytes = CHUNK_HEADER_BYTES + view.getUint32(4, true);
  switch (type) {
    case 'VP8X':
      return {
        fileBytes,
        flags: bytes[payload],
        width: uint24(bytes, payload + 4) + 1,
        height: uint24(bytes, payload + 7) + 1,
      };
    case 'VP8 ':
      return {
        fileBytes,
        flags: 0,
        width: view.getUint16(payload + 6, true) & 0x3fff,
        height: view.getUint16(payload + 8, true) & 0x3fff,
      };
    case 'VP8L': {
      const bits = view.getUint32(payload + 1, true);
      return {
        fileBytes,
        flags: (bits >>> 28) & 1 ? Flag.alpha : 0,
        width: (bits & 0x3fff) + 1,
        height: ((bits >>> 14) & 0x3fff) + 1,
      };
    }
    default:
      throw corrupt('The WebP file does not begin with an image chunk');
  }
}

/** Buffers the file up to the end of the first chunk of `type`, and returns its payload. */
export async function peekChunk(
  reader: ByteReader,
  { fileBytes }: WebpHeader,
  type: string,
): Promise<Uint8Array | undefined> {
  for (let at = FILE_HEADER_BYTES; await reader.request(at + CHUNK_HEADER_BYTES); ) {
    const chunk = chunkHeaderAt(reader.peek(), at);
    const end = at + CHUNK_HEADER_BYTES + chunk.length;
    if (end > fileBytes) break;
    if (chunk.type === type) {
      return (await reader.request(end)) ? reader.peek(end).subarray(at + CHUNK_HEADER_BYTES) : undefined;
    }
    at += chunk.totalBytes;
  }
  return undefined;
}

const METADATA_CHUNKS: Record<string, keyof Metadata | undefined> = { EXIF: 'exif', 'XMP ': 'xmp', ICCP: 'icc' };

export function noteChunk(context: DecodeContext, type: string, payload: Uint8Array): void {
  const kind = METADATA_CHUNKS[type];
  if (kind) context.metadata?.note(kind, payload);
}
