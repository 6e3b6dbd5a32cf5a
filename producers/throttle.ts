import { PassThrough, pipeline, type Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import { ignore } from '../src/async/promises.js';
import { type ImageSource, prepareImageSource } from './file-source.js';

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

/** `source` as over a slow link. Ending the stream releases `source` at once, even while that is silent. */
export function slowStream(source: ImageSource, rate: number): Readable {
  const opened = prepareImageSource(source)();
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (let next = await opened.next(); !next.done; next = await opened.next()) yield next.value as Uint8Array;
  }
  const slow = new PassThrough();
  pipeline(throttle(chunks(), rate), slow, ignore);
  return slow.on('close', () => opened.release());
}
