import type { OpenSource } from './open-source.js';

/** A web stream that reads `aheadBytes` ahead. `source` is released when it ends, fails or is cancelled. */
export function streamOf(source: Pick<OpenSource, 'next' | 'release'>, aheadBytes = 0): ReadableStream<Uint8Array> {
  let released = false;
  function release(): void {
    if (!released) source.release();
    released = true;
  }
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        try {
          const { done, value } = await source.next();
          if (released) return;
          if (!done) return controller.enqueue(value as Uint8Array);
          controller.close();
        } catch (error) {
          controller.error(error);
        }
        release();
      },
      cancel: release,
    },
    { highWaterMark: aheadBytes, size: (chunk) => chunk.byteLength },
  );
}
