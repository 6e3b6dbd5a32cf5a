import { abortable, deferred, Notifier, quietly } from '../async/promises.js';
import { IllegalArgumentException } from '../connection/exceptions.js';

/** The part of Node's `Writable` that is needed here, so that the core imports no `node:` module. */
interface NodeWritable {
  readonly destroyed?: boolean;
  readonly errored?: unknown;
  readonly writableEnded?: boolean;
  /** On an HTTP server's response. */
  readonly headersSent?: boolean;
  write(bytes: Uint8Array): boolean;
  end(): unknown;
  destroy?(error?: Error): unknown;
  on(event: string, listener: (error?: Error) => void): unknown;
  off(event: string, listener: (error?: Error) => void): unknown;
}

/** Writes to a Node or a web stream by promises, which are its backpressure. */
export interface StreamWriter {
  /** Aborts, with the error, when the stream fails or closes early. */
  readonly signal: AbortSignal;
  write(bytes: Uint8Array): Promise<void>;
  end(): Promise<void>;
  /** Breaks the stream, so that its reader cannot take a part for the whole. */
  abort(error: unknown): void;
}

function isWritableStream(stream: unknown): boolean {
  const { getWriter, write, on } = (stream ?? {}) as Partial<WritableStream & NodeWritable>;
  return typeof getWriter === 'function' || (typeof write === 'function' && typeof on === 'function');
}

/** Throws `IllegalArgumentException`, with `name`, for anything but a stream. */
export function writerOf(stream: object, name: string): StreamWriter {
  if (!isWritableStream(stream))
    throw new IllegalArgumentException(`${name} must be a Node Writable or a web WritableStream`, null, 1);
  return 'getWriter' in stream ? webWriter(stream as WritableStream<Uint8Array>) : nodeWriter(stream as NodeWritable);
}

function webWriter(stream: WritableStream<Uint8Array>): StreamWriter {
  const writer = stream.getWriter();
  const failed = new AbortController();
  writer.closed.catch((error: unknown) => failed.abort(error));
  return {
    signal: failed.signal,
    write: (bytes) => writer.write(bytes),
    end: () => writer.close(),
    abort: (error) => quietly(() => writer.abort(error)),
  };
}

/** It goes by events, since Express's middleware replaces `write` and `end` with versions that take no callback. */
function nodeWriter(stream: NodeWritable): StreamWriter {
  const failed = new AbortController();
  const [drained, finished] = [new Notifier(), deferred<void>()];
  // The process's own output stays open, as with `pipe`.
  const staysOpen = [globalThis.process?.stdout, globalThis.process?.stderr].includes(stream as never);
  let state: 'open' | 'ending' | 'finished' = 'open';
  const closedEarly = (): void =>
    failed.abort(stream.errored ?? new Error('The stream closed before the image was written'));
  const listeners = {
    drain: () => drained.notify(),
    finish() {
      if (state === 'open') return closedEarly();
      state = 'finished';
      finished.resolve();
    },
    error: (error?: Error) => failed.abort(error),
    close: () => state === 'finished' || closedEarly(),
  };
  for (const [event, listener] of Object.entries(listeners)) stream.on(event, listener);
  if (stream.destroyed || stream.writableEnded) closedEarly();
  const letGo = (): void => {
    for (const [event, listener] of Object.entries(listeners)) stream.off(event, listener);
  };

  return {
    signal: failed.signal,
    async write(bytes) {
      failed.signal.throwIfAborted();
      const room = drained.wait();
      if (!stream.write(bytes)) await abortable(room, failed.signal);
    },
    async end() {
      failed.signal.throwIfAborted();
      if (staysOpen) return letGo();
      state = 'ending';
      stream.end();
      await abortable(finished.promise, failed.signal);
    },
    abort(error) {
      // A response that has not begun can still tell its client what went wrong.
      if (staysOpen || stream.headersSent === false) letGo();
      else stream.destroy?.(error as Error);
    },
  };
}
