import type { ImageStore } from 'rasterflow';

/** A store in memory, for tests. A file is set only once its body has ended, so it is whole or missing. */
export function memoryStore(files = new Map<string, Uint8Array>()): ImageStore {
  return {
    async save(key, body, { signal }) {
      const bytes = await new Response(body.pipeThrough(new TransformStream(), { signal })).arrayBuffer();
      files.set(key, new Uint8Array(bytes));
    },
    load: async (key) => files.get(key),
    remove: async (key) => void files.delete(key),
  };
}
