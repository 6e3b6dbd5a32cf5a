import { quietly } from '../src/async/promises.js';
import { streamOf } from '../src/bytes/stream-of.js';
import type { XImageProducer } from '../src/protocol/contracts.js';
import { startEncoding } from './output/encoding.js';
import { inOrder } from './output/in-order.js';
import type { EncodeOptions } from './output/options.js';
import { checkEncodeOptions } from './output/options.js';

/** How an image is encoded, and what else its response says. */
export interface ImageResponseOptions extends EncodeOptions {
  headers?: ConstructorParameters<typeof Headers>[0];
}

/**
 * A `Response` whose body is encoded while the image arrives. It resolves once the header is known, and rejects with
 * the `ImageError` before that. A later failure makes the body fail, so that no cache keeps half a picture. An unread
 * body holds the source back, and cancelling it releases the source.
 *
 * @example
 * app.get('/photo', (c) => toImageResponse(new ImageProducer('photo.jpg'), { accept: c.req.header('accept') ?? '' }));
 */
export async function toImageResponse(producer: XImageProducer, options: ImageResponseOptions = {}): Promise<Response> {
  const { headers: given, ...encoding } = options;
  checkEncodeOptions(encoding);
  const headers = new Headers(given);
  const done = new AbortController();
  const { facts, parts } = await startEncoding(producer, encoding, done.signal).catch((error: unknown) => {
    done.abort();
    throw error;
  });
  headers.set('content-type', facts.mediaType);
  if (options.accept !== undefined && !options.format) headers.append('vary', 'Accept');

  const file = inOrder(parts);
  function release(): void {
    done.abort();
    quietly(() => file.return(undefined));
  }
  return new Response(streamOf({ next: () => file.next(), release }), { headers });
}
