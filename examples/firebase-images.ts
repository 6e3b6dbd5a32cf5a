import { createImageHandler, type ImageHandler } from 'rasterflow/server';

/** `objects` is `https://firebasestorage.googleapis.com/v0/b/<bucket>/o/`. */
export function firebaseImages(objects: string): ImageHandler {
  return createImageHandler({
    load: (path, signal) => fetch(`${objects}${encodeURIComponent(path)}?alt=media`, { signal, redirect: 'error' }),
    variants: { small: { width: 400 }, large: { width: 1600 } },
  });
}
