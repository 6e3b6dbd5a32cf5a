import { Hono } from 'hono';
import { createImageHandler } from 'rasterflow/server';

const variants = { small: { width: 400 }, large: { width: 1600 } };

/** Serves `/images/cat.jpg?variant=small` from the files under `origin`. */
export function honoApp(origin: string): Hono {
  const handle = createImageHandler({ origin, variants });
  return new Hono().get('/images/*', (context) => handle(context.req.raw));
}
