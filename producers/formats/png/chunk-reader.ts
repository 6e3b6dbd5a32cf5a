import { crc32 } from 'node:zlib';
import { ByteQueue } from '../../../src/bytes/byte-queue.js';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { fourCC, viewOf } from '../../../src/bytes/bytes.js';
import { corrupt } from '../../../src/protocol/errors.js';

const HEADER_BYTES = 8;
const CRC_BYTES = 4;
const SEQUENCE_BYTES = 4;
const MAX_LENGTH = 2 ** 31 - 1;
/** Chunks to unwrap between turns of the event loop. */
const CHUNKS_PER_STEP = 2048;

export interface Chunk {
  type: string;
  length: number;
}

/** A chunk that a decoder has to understand starts with a capital (§5.4). */
export function isCritical({ type }: Chunk): boolean {
  return type[0] <= 'Z';
}

/** Reads PNG's chunks (§5.3), and hides their framing from the inflater. */
export class ChunkReader {
  readonly #reader: ByteReader;
  #nextSequenceNumber = 0;

  constructor(reader: ByteReader) {
    this.#reader = reader;
  }

  /** The chunk that is next. It is not consumed. */
  async peek(): Promise<Chunk> {
    return this.#parseHeader(await this.#reader.lookAhead(HEADER_BYTES));
  }

  /** The next chunk's data, or `undefined` if it is ancillary and damaged. */
  async read(): Promise<Uint8Array | undefined> {
    const chunk = await this.peek();
    const bytes = await this.#reader.read(HEADER_BYTES + chunk.length + CRC_BYTES);
    const intact = crc32(bytes.subarray(4, -CRC_BYTES)) === viewOf(bytes).getUint32(bytes.length - CRC_BYTES);
    if (!intact && isCritical(chunk)) throw badChecksum(chunk.type);
    return intact ? bytes.subarray(HEADER_BYTES, -CRC_BYTES) : undefined;
  }

  /** Passes over the next chunk without holding it, and tells whether it was intact. */
  async skip(): Promise<boolean> {
    const { length } = await this.peek();
    let crc = crc32(this.#reader.take(HEADER_BYTES).subarray(4));
    for (let left = length; left > 0; ) {
      const bytes = await this.#reader.readSome(Math.min(left, 1 << 20));
      crc = crc32(bytes, crc);
      left -= bytes.length;
    }
    return crc === viewOf(await this.#reader.read(CRC_BYTES)).getUint32(0);
  }

  /** `fcTL` and `fdAT` chunks share one numbering, without gaps (§4.9.2). */
  checkSequence(data: Uint8Array): void {
    const number = viewOf(data).getUint32(0);
    if (number !== this.#nextSequenceNumber++) throw corrupt(`The APNG's chunk number ${number} is out of sequence`);
  }

  /** The data of a run of `IDAT` or `fdAT` chunks, in batches of what has arrived, up to about `batchBytes`. */
  async *imageData(type: 'IDAT' | 'fdAT', batchBytes: number): AsyncGenerator<Uint8Array> {
    const reader = this.#reader;
    const batch = new ByteQueue();
    const prefixBytes = HEADER_BYTES + (type === 'fdAT' ? SEQUENCE_BYTES : 0);
    const isBuffered = (bytes: number): boolean => reader.buffered >= bytes && batch.length < batchBytes;
    async function* wait(bytes: number): AsyncGenerator<Uint8Array> {
      const mustWait = reader.buffered < bytes && !reader.complete;
      if (batch.length >= batchBytes || (batch.length > 0 && mustWait)) yield batch.take();
      await reader.lookAhead(bytes);
    }

    try {
      for (let count = 1; ; count++) {
        if (!isBuffered(HEADER_BYTES) || count % CHUNKS_PER_STEP === 0) yield* wait(HEADER_BYTES);
        const chunk = this.#parseHeader(reader.peek(HEADER_BYTES));
        if (chunk.type !== type) break;
        let left = HEADER_BYTES + chunk.length - prefixBytes;
        if (left < 0) throw corrupt('An fdAT chunk is too short');
        if (!isBuffered(prefixBytes)) yield* wait(prefixBytes);
        const prefix = reader.take(prefixBytes);
        if (type === 'fdAT') this.checkSequence(prefix.subarray(HEADER_BYTES));

        let crc = crc32(prefix.subarray(4));
        while (left > 0) {
          if (!isBuffered(1)) yield* wait(1);
          if (batch.length === 0 && left < batchBytes) batch.reserve(Math.min(reader.buffered, batchBytes, 64 * left));
          const bytes = reader.take(Math.min(left, batchBytes - batch.length));
          crc = crc32(bytes, crc);
          batch.append(bytes);
          left -= bytes.length;
        }
        if (!isBuffered(CRC_BYTES)) yield* wait(CRC_BYTES);
        if (crc !== viewOf(reader.take(CRC_BYTES)).getUint32(0)) throw badChecksum(type);
      }
    } catch (error) {
      if (batch.length > 0) yield batch.take();
      throw error;
    }
    if (batch.length > 0) yield batch.take();
  }

  #parseHeader(bytes: Uint8Array): Chunk {
    const chunk = { type: fourCC(bytes, 4), length: viewOf(bytes).getUint32(0) };
    if (chunk.length <= MAX_LENGTH && /^[A-Za-z]{4}$/.test(chunk.type)) return chunk;
    throw corrupt(`The PNG has no valid chunk at byte ${this.#reader.position}`);
  }
}

function badChecksum(type: string): Error {
  return corrupt(`The PNG's ${type} chunk does not match its checksum`);
}
