import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import type { ScanState } from './decoder/decoder.js';

/** How long bytes wait for more when nobody watches the rows come. */
const PATIENCE_MS = 250;
const LEAST_BATCH_BYTES = 32 * 1024;
export const MOST_BATCH_BYTES = 512 * 1024;

/**
 * Each piece of a slow source wakes a thread whose caches are cold, so large pieces cost much less than small ones.
 * But the user waits for the last one. A piece is therefore half of what the scan seems to have left.
 */
export class Pace {
  readonly #reader: ByteReader;
  readonly #patienceMs: number;
  #scanStart: number;
  #batchBytes = LEAST_BATCH_BYTES;

  constructor(reader: ByteReader, isWatched: boolean) {
    this.#reader = reader;
    this.#patienceMs = isWatched ? 0 : PATIENCE_MS;
    this.#scanStart = reader.position;
  }

  beginScan(): void {
    this.#scanStart = this.#reader.position;
    this.#batchBytes = LEAST_BATCH_BYTES;
  }

  note({ rows, rowsLeft }: ScanState): void {
    const bytesLeft = ((this.#reader.position - this.#scanStart) * rowsLeft) / (rows + 1);
    this.#batchBytes = Math.max(LEAST_BATCH_BYTES, Math.min(MOST_BATCH_BYTES, bytesLeft / 2));
  }

  wait(): Promise<void> {
    return this.#reader.linger(Math.floor(this.#batchBytes), this.#patienceMs);
  }
}
