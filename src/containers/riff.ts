// WebP's container, as RFC 9649 specifies it.
import { fourCC, viewOf } from '../bytes/bytes.js';

export const FILE_HEADER_BYTES = 12;
export const CHUNK_HEADER_BYTES = 8;
export const Flag = { animation: 0x02, exif: 0x08, alpha: 0x10, profile: 0x20 } as const;

export interface ChunkHeader {
  type: string;
  length: number;
  /** With the header and the padding. */
  totalBytes: number;
}

export function chunkHeaderAt(bytes: Uint8Array, at: number): ChunkHeader {
  const length = viewOf(bytes).getUint32(at + 4, true);
  return { type: fourCC(bytes, at), length, totalBytes: CHUNK_HEADER_BYTES + length + (length & 1) };
}

export function uint24(bytes: Uint8Array, at: number): number {
  return bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16);
}
