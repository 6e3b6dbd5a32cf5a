import { setImmediate } from 'node:timers/promises';
import { crc32 } from 'node:zlib';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { concat, fourCC, spells, viewOf } from '../../../src/bytes/bytes.js';
import { corrupt } from '../../../src/protocol/errors.js';

const HEADER_BYTES = 8;
const CRC_BYTES = 4;
const SEQUENCE_BYTES = 4;
const MAX_LENGTH = 2 ** 31 - 1;
/** Headers, data and checksums to unwrap between turns of the event loop. */
const STEPS_PER_BATCH = 6000;

export interface Chunk {
  type: string;
  length: number;
}

/** Where the reader stands in a run of data chunks. */
interface DataRun {
  type: 'IDAT' | 'fdAT';
  /** The data that the current chunk still has, and `undefined` between chunks. */
  left: number | undefined;
  crc: number;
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

  /** Whether the file ends without a chunk of this type. It consumes nothing, and gives up after `mostBytes`. */
  async lacks(type: string, mostBytes: number): Promise<boolean> {
    for (let at = 0, step = 1; at <= mostBytes; step++) {
      const chunk = this.#parseHeader((await this.#reader.lookAhead(at + HEADER_BYTES)).subarray(at));
      if (chunk.type === type || chunk.type === 'IEND') return chunk.type !== type;
      at += HEADER_BYTES + chunk.length + CRC_BYTES;
      if (step % STEPS_PER_BATCH === 0) await setImmediate();
    }
    return false;
  }

  async beginsWith(text: string): Promise<boolean> {
    const { length } = await this.peek();
    return (
      length >= text.length && spells(await this.#reader.lookAhead(HEADER_BYTES + text.length), text, HEADER_BYTES)
    );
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

  /**
   * The data of a run of `IDAT` or `fdAT` chunks, in batches of what has arrived, up to about `batchBytes`.
   * A batch waits `patienceMs` to fill, and has a buffer of its own.
   */
  async *imageData(type: 'IDAT' | 'fdAT', batchBytes: number, patienceMs: number): AsyncGenerator<Uint8Array> {
    const reader = this.#reader;
    const run: DataRun = { type, left: undefined, crc: 0 };
    const parts: Uint8Array[] = [];
    for (let needed = 1; needed > 0; ) {
      try {
        if (reader.buffered < needed) await reader.linger(batchBytes, patienceMs);
        await reader.lookAhead(needed);
        needed = this.#unwrap(run, batchBytes, parts);
      } finally {
        // The data before a fault goes first.
        if (parts.length > 0) yield concat(parts.splice(0));
      }
    }
  }

  /** Moves buffered data to `parts`. Returns the bytes that it needs to go on, and 0 at a chunk of another type. */
  #unwrap(run: DataRun, batchBytes: number, parts: Uint8Array[]): number {
    const reader = this.#reader;
    const prefixBytes = HEADER_BYTES + (run.type === 'fdAT' ? SEQUENCE_BYTES : 0);
    const end = reader.position + batchBytes;
    for (let steps = 0; steps < STEPS_PER_BATCH && reader.position < end; steps++) {
      if (run.left === undefined) {
        if (reader.buffered < HEADER_BYTES) return HEADER_BYTES;
        const chunk = this.#parseHeader(reader.peek(HEADER_BYTES));
        if (chunk.type !== run.type) return 0;
        if (HEADER_BYTES + chunk.length < prefixBytes) throw corrupt('An fdAT chunk is too short');
        if (reader.buffered < prefixBytes) return prefixBytes;
        const prefix = reader.take(prefixBytes);
        if (run.type === 'fdAT') this.checkSequence(prefix.subarray(HEADER_BYTES));
        run.left = HEADER_BYTES + chunk.length - prefixBytes;
        run.crc = crc32(prefix.subarray(4));
      } else if (run.left > 0) {
        if (reader.buffered === 0) return 1;
        const bytes = reader.take(Math.min(run.left, end - reader.position));
        parts.push(bytes);
        run.crc = crc32(bytes, run.crc);
        run.left -= bytes.length;
      } else {
        if (reader.buffered < CRC_BYTES) return CRC_BYTES;
        if (run.crc !== viewOf(reader.take(CRC_BYTES)).getUint32(0)) throw badChecksum(run.type);
        run.left = undefined;
      }
    }
    return 1;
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
