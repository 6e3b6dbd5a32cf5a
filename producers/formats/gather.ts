import { performance } from 'node:perf_hooks';
import type { ByteReader } from '../../src/bytes/byte-reader.js';
import { areCoresBusy } from '../sharp.js';

const MOST_BYTES = { complete: 32 << 20, streamed: 12 << 20 };
/** About what a decoder gets through. A faster source gains nothing from streaming. */
const BYTES_PER_MS = 40_000;
/** How far a source may fall behind that pace. */
const GRACE_MS = 6;
const LONGEST_GATHERING_MS = 1000;

/** Buffers the rest of a source that outruns the decoder, up to a bound. False as soon as it has made us wait. */
export async function gatherWhileFast(reader: ByteReader): Promise<boolean> {
  const mostBytes = MOST_BYTES[reader.complete ? 'complete' : 'streamed'];
  if ((reader.size ?? 0) > mostBytes) return false;
  const deadline = performance.now() + LONGEST_GATHERING_MS;
  for (let credit = GRACE_MS; !reader.complete; ) {
    // While other images take all the cores, an early start would gain nothing, and bands cost more than one call.
    if (areCoresBusy()) credit = GRACE_MS;
    if (credit <= 0 || reader.buffered > mostBytes || performance.now() > deadline) return false;
    const [bytes, idle] = [reader.buffered, idleTime()];
    await reader.stalls(GRACE_MS + 1);
    // A busy event loop is not the source's fault.
    credit = Math.min(GRACE_MS, credit + (reader.buffered - bytes) / BYTES_PER_MS - (idleTime() - idle));
  }
  // A source that has failed is for the bands, which deliver what came before.
  return reader.request(reader.buffered + mostBytes + 1).then(
    (more) => !more,
    () => false,
  );
}

function idleTime(): number {
  return performance.eventLoopUtilization().idle;
}

/** Waits up to `ms` for `bytes` to be buffered. Work on many chunks at once costs far less than work on each. */
export async function linger(reader: ByteReader, bytes: number, ms: number): Promise<void> {
  const deadline = performance.now() + ms;
  while (reader.buffered < bytes && !reader.complete && performance.now() < deadline) {
    if (await reader.stalls(deadline - performance.now())) return;
  }
}
