import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import busboy from 'busboy';
import type { RequestHandler } from 'express';
import { ImageProducer, resize, writeImage } from 'rasterflow';

/** An Express route that makes a WebP in `folder` of each file of a form, and answers for each by itself. */
export function multipartUpload(folder: string): RequestHandler {
  return async (request, response) => {
    const results: Promise<object>[] = [];
    const form = busboy({ headers: request.headers, limits: { files: 10 } });
    form.on('file', (_field, stream, { filename }) => {
      const file = `${randomUUID()}.webp`;
      // The parser goes on to the next file only when this one has been read, even if it is refused.
      const image = new ImageProducer(stream, { release: 'drain', limits: { maxBytes: 20e6, maxPixels: 50e6 } });
      const written = writeImage(image.pipe(resize({ width: 800, height: 800, fit: 'inside' })), join(folder, file));
      results.push(
        written.then(
          () => ({ filename, file }),
          ({ code }) => ({ filename, error: code }),
        ),
      );
    });
    await pipeline(request, form);
    response.json(await Promise.all(results));
  };
}
