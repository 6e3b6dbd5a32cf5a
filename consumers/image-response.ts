import { quietly } from '../src/async/promises.js';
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
  const fail = (error: unknown): never => {
    done.abort();
    throw error;
  };
  const { facts, parts } = await startEncoding(producer, encoding, done.signal).catch(fail);
  headers.set('content-type', facts.mediaType);
  if (options.accept !== undefined && !options.format) headers.append('vary', 'Accept');

  const file = inOrder(parts);
  const body = new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const next = await file.next().catch(fail);
        if (done.signal.aborted) return;
        if (!next.done) return controller.enqueue(next.value);
        controller.close();
        done.abort();
      },
      cancel() {
        done.abort();
        quietly(() => file.return(undefined));
      },
    },
    { highWaterMark: 0 },
  );
  return new Response(body, { headers });
}
