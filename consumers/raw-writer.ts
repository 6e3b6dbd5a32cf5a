import type { Writable } from 'node:stream';
import { writerOf } from '../src/bytes/stream-writer.js';
import { toRgba } from '../src/pixels/pixels.js';
import type { XImageProducer } from '../src/protocol/contracts.js';
import { events, takeHeader } from '../src/protocol/iterate.js';
import { framesAfter } from './memory/frames.js';

/**
 * Writes bytes R, G, B, A, and ends `output`: rows as they come from a `topDown` image, and whole frames from any
 * other. The producer waits for `output`. If that fails or closes, the source is released and the error is thrown.
 */
export async function writeRaw(producer: XImageProducer, output: Writable): Promise<void> {
  const writer = writerOf(output, 'The output (writeImage takes a path)');
  const sequence = events(producer, { signal: writer.signal });
  try {
    const init = await takeHeader(sequence);
    if (init.info.topDown) {
      for await (const event of sequence) if (event.type === 'pixels') await writer.write(toRgba(event));
    } else {
      for await (const { data } of framesAfter(init, sequence)) await writer.write(data);
    }
  } catch (error) {
    throw writer.signal.reason ?? error;
  }
  await writer.end();
}
