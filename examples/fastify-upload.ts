import multipart from '@fastify/multipart';
import fastify, { type FastifyInstance } from 'fastify';
import { ImageError, type ImageStore, storeImage } from 'rasterflow';

const variants = { large: { width: 1600 } };

/** Takes a form's first file. Without `fileSize`, the plug-in cuts a file at 1 MiB. */
export function fastifyApp(store: ImageStore): FastifyInstance {
  const app = fastify().register(multipart, { limits: { files: 1, fileSize: 20e6 } });
  return app.post('/photos', async (request, reply) => {
    const part = await request.file();
    if (!part) return reply.code(400).send();
    try {
      return reply.code(201).send(await storeImage(part.file, { store, variants }));
    } catch (error) {
      if (error instanceof ImageError && error.code !== 'CONSUMER_FAILED') return reply.code(422).send(error.code);
      throw error;
    }
  });
}
