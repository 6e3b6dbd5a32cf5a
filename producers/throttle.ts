import { PassThrough, pipeline, type Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { ignore } from '../src/async/promises.js';

const PIECES_PER_SECOND = 50;

/** The same bytes at `rate` a second, as over a slow link. */
export async function* throttle(
  chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  rate: number,
): AsyncGenerator<Uint8Array> {
  const pieceBytes = Math.ceil(rate / PIECES_PER_SECOND);
  let due = performance.now();
  for await (const chunk of chunks) {
    for (let at = 0; at < chunk.length; at += pieceBytes) {
      const piece = chunk.subarray(at, at + pieceBytes);
      due += (1000 * piece.length) / rate;
      if (due > performance.now()) await sleep(due - performance.now());
      yield piece;
    }
  }
}

/** `throttle` as a stream. Ending it ends `stream` at once, even while that is silent. */
export function slowStream(stream: Readable, rate: number): Readable {
  const slow = new PassThrough();
  pipeline(throttle(stream, rate), slow, ignore);
  return slow.on('close', () => stream.destroy());
}
