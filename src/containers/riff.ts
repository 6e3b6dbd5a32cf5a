// WebP's container, as RFC 9649 specifies it.
import { concat, fourCC, latin1, littleEndian, viewOf } from '../bytes/bytes.js';
import type { Size } from '../pixels/geometry.js';

export const FILE_HEADER_BYTES = 12;
export const CHUNK_HEADER_BYTES = 8;
export const Flag = { animation: 0x02, xmp: 0x04, exif: 0x08, alpha: 0x10, profile: 0x20 } as const;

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

/** The flags of an `ANMF` chunk (§2.7.1.1). */
export const FrameFlag = { dispose: 0x01, noBlend: 0x02 } as const;

export function encodeChunk(type: string, ...payload: Uint8Array[]): Uint8Array {
  const length = payload.reduce((sum, part) => sum + part.length, 0);
  return concat([latin1(type), littleEndian(4, length), ...payload, new Uint8Array(length & 1)]);
}

/** The start of an extended file (§2.7), in which `restBytes` of chunks follow. */
export function encodeStart({ width, height }: Size, flags: number, restBytes: number): Uint8Array {
  const header = encodeChunk('VP8X', littleEndian(4, flags), littleEndian(3, width - 1, height - 1));
  return concat([latin1('RIFF'), littleEndian(4, 4 + header.length + restBytes), latin1('WEBP'), header]);
}

/** The chunks of a whole file, each with its header and padding. */
export function* chunksOf(file: Uint8Array): Generator<{ type: string; bytes: Uint8Array; payload: Uint8Array }> {
  for (let at = FILE_HEADER_BYTES; at + CHUNK_HEADER_BYTES <= file.length; ) {
    const { type, length, totalBytes } = chunkHeaderAt(file, at);
    const bytes = file.subarray(at, at + totalBytes);
    yield { type, bytes, payload: bytes.subarray(CHUNK_HEADER_BYTES, CHUNK_HEADER_BYTES + length) };
    at += totalBytes;
  }
}
