import { ignore, quietly } from '../async/promises.js';
import { IllegalArgumentException } from '../connection/exceptions.js';
import { bytesOf } from '../pixels/pixels.js';
import { ImageError } from '../protocol/errors.js';
import { isNodeStream, openNodeStream } from './node-stream.js';
import type { OpenSource } from './open-source.js';

/** Bytes in any form that both Node and browsers have. A Node `Readable` is an async iterable. */
export type ByteSource =
  Uint8Array | ArrayBuffer | Blob | Response | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

/** Streams can be read once, whichever producer they are given to. */
const used = new WeakSet<object>();

/** Checks `source` now, and returns the way to open it for each production. */
export function prepareSource(source: ByteSource): () => OpenSource {
  if (ArrayBuffer.isView(source)) return () => openBytes(bytesOf(source));
  if (source instanceof ArrayBuffer) return () => openBytes(new Uint8Array(source));
  if (source instanceof Blob) return () => ({ ...openWebStream(source.stream()), complete: true, size: source.size });
  if (isResponse(source)) return once(source, () => openResponse(source));
  if (source instanceof ReadableStream) return once(source, () => openWebStream(source));
  if (isNodeStream(source)) {
    source.on('error', ignore); // Unheard, it would end the process. The production finds it in `errored`.
    return once(source, () => openNodeStream(source));
  }
  if (typeof source?.[Symbol.asyncIterator] === 'function') return once(source, () => openIterable(source));
  const hint = source instanceof Promise ? 'a promise: await it first' : Object.prototype.toString.call(source);
  throw new IllegalArgumentException(`The source must be bytes, a Blob, a Response or a stream, not ${hint}`, null, 0);
}

/** By shape, because frameworks and fetch libraries bring a `Response` class of their own. */
export function isResponse(source: unknown): source is Response {
  return typeof source === 'object' && source !== null && 'bodyUsed' in source && 'ok' in source;
}

function once(source: object, open: () => OpenSource): () => OpenSource {
  return () => {
    if (used.has(source)) {
      throw new ImageError('SOURCE_FAILED', 'The stream has been read already, and cannot be read again');
    }
    used.add(source);
    return open();
  };
}

function openBytes(bytes: Uint8Array): OpenSource {
  const chunks = [bytes].values();
  return { complete: true, size: bytes.length, next: async () => chunks.next(), release: ignore };
}

function openResponse(response: Response): OpenSource {
  if (response.bodyUsed) throw new ImageError('SOURCE_FAILED', 'The body of the response has been read already');
  const body = prepareSource(response.body ?? new Uint8Array(0))();
  if (!response.ok) {
    body.release();
    const status = `${response.status} ${response.statusText}`.trim();
    throw new ImageError('SOURCE_FAILED', `The server answered ${status}`, { cause: response });
  }
  const length = response.headers.has('content-encoding') ? 0 : Number(response.headers.get('content-length'));
  return length > 0 ? { ...body, size: length } : body;
}

function openWebStream(stream: ReadableStream<Uint8Array>): OpenSource {
  const reader = stream.getReader();
  // Cancelling a branch of a tee settles only when the other branch ends, so nobody may wait for it.
  return { complete: false, next: () => reader.read(), release: () => quietly(() => reader.cancel()) };
}

function openIterable(iterable: AsyncIterable<Uint8Array>): OpenSource {
  const iterator = iterable[Symbol.asyncIterator]();
  return { complete: false, next: () => iterator.next(), release: () => quietly(() => iterator.return?.()) };
}
