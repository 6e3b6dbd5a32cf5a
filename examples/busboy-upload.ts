import { pipeline } from 'node:stream/promises';
import busboy from 'busboy';
import type { RequestHandler } from 'express';
import { type ImageStore, storeImage } from 'rasterflow';

const variants = { large: { width: 1600 } };

/** An Express route that answers for each file of a form by itself: one that fails does not undo the others. */
export function busboyUpload(store: ImageStore): RequestHandler {
  return async (request, response) => {
    const results: Promise<object>[] = [];
    const form = busboy({ headers: request.headers, limits: { files: 10, fileSize: 20e6 } });
    form.on('file', (_field, file, { filename }) => {
      results.push(storeImage(file, { store, variants }).catch(({ code }) => ({ filename, error: code })));
    });
    await pipeline(request, form);
    response.json(await Promise.all(results));
  };
}
