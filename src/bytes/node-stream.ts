import { Notifier } from '../async/promises.js';
import { ImageError } from '../protocol/errors.js';
import type { OpenSource } from './open-source.js';

/** The part of Node's `Readable` that is needed here, so that the core imports no `node:` module. */
interface NodeStream {
  readonly readableEnded: boolean;
  readonly readableDidRead?: boolean;
  readonly destroyed: boolean;
  readonly errored?: unknown;
  /** A string on the request of an HTTP server. */
  readonly method?: unknown;
  readonly headers?: Record<string, unknown>;
  read(): unknown;
  resume(): unknown;
  destroy(): unknown;
  emit(event: string): unknown;
  prependOnceListener(event: string, listener: () => void): unknown;
  on(event: string, listener: (error?: unknown) => void): unknown;
  off(event: string, listener: (error?: unknown) => void): unknown;
}

const WAKING_EVENTS = ['readable', 'end', 'close', 'error'];

export function isNodeStream(source: unknown): source is NodeStream {
  const stream = source as Partial<NodeStream> | null | undefined;
  return typeof stream?.read === 'function' && typeof stream.on === 'function' && 'readableEnded' in stream;
}

/** Reads without the stream's own iterator, which cannot be ended while it waits and destroys HTTP requests. */
export function openNodeStream(stream: NodeStream): OpenSource {
  if (stream.readableEnded && stream.readableDidRead) {
    throw new ImageError('SOURCE_FAILED', 'The stream has been read to its end already, perhaps by a body parser');
  }
  const changed = new Notifier();
  const wake = (): void => changed.notify();
  let released = false;
  for (const event of WAKING_EVENTS) stream.on(event, wake);

  return {
    complete: false,
    size: stream.headers?.['content-encoding'] ? undefined : Number(stream.headers?.['content-length']) || undefined,
    async next() {
      while (!released) {
        const value = stream.read();
        if (value !== null) return { value };
        if (stream.readableEnded) break;
        if (stream.errored || stream.destroyed) throw stream.errored ?? new Error('the stream closed before its end');
        await changed.wait();
      }
      return { done: true };
    },
    release() {
      if (released) return;
      released = true;
      for (const event of WAKING_EVENTS) stream.off(event, wake);
      wake();
      // Destroying a request would close the socket that its answer needs. Node too discards an unread body.
      if (typeof stream.method === 'string') stream.resume();
      else if (!stream.readableEnded) destroy(stream);
    },
  };
}

/** A source that pipes into a stream between its `destroy` and its `close` would wait for a `drain` for ever. */
function destroy(stream: NodeStream): void {
  stream.prependOnceListener('close', () => stream.emit('drain'));
  stream.destroy();
}
