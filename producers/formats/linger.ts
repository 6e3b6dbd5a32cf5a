import type { ByteReader } from '../../src/bytes/byte-reader.js';

/** Waits up to `ms` for `bytes` to be buffered. Work on many chunks at once costs far less than work on each. */
export async function linger(reader: ByteReader, bytes: number, ms: number): Promise<void> {
  const deadline = performance.now() + ms;
  while (reader.buffered < bytes && !reader.complete && performance.now() < deadline) {
    if (await reader.stalls(deadline - performance.now())) return;
  }
}
