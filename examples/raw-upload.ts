import type { RequestListener } from 'node:http';
import { ImageError, type ImageStore, storeImage } from 'rasterflow';

const variants = { large: { width: 1600 }, small: { width: 400 } };

/** A listener for `node:http`, or an Express route without a body parser. The request's body is the image. */
export function rawUpload(store: ImageStore): RequestListener {
  return async (request, response) => {
    try {
      const image = await storeImage(request, { store, variants, limits: { maxBytes: 20e6, maxPixels: 50e6 } });
      response.writeHead(201, { 'content-type': 'application/json' }).end(JSON.stringify(image));
    } catch (error) {
      if (error instanceof ImageError && error.code !== 'CONSUMER_FAILED')
        return response.writeHead(422).end(error.code);
      console.error(error);
      response.writeHead(500).end();
    }
  };
}
