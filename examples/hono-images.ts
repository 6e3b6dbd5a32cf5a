import { Hono } from 'hono';
import { createImageHandler } from 'rasterflow/server';

/** Serves `/images/cat.jpg?format=auto&fit=400x` from the files under `origin`, and takes no uploads. */
export function honoApp(origin: string): Hono {
  const handle = createImageHandler({ origin, sizes: ['400x', '1600x', '64x64'] });
  return new Hono().get('/images/*', (context) => handle(context.req.raw));
}
