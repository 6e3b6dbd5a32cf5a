import { ignore, isPromiseLike, quietly } from '../async/promises.js';
import { IllegalArgumentException } from '../connection/exceptions.js';
import { bytesOf } from '../pixels/pixels.js';
import { ImageError } from '../protocol/errors.js';
import { isNodeStream, openNodeStream } from './node-stream.js';
import type { OpenSource } from './open-source.js';

/** Bytes in any form that both Node and browsers have. A Node `Readable` is an async iterable. */
export type ByteSource =
  Uint8Array | ArrayBuffer | Blob | Request | Response | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

/** Streams can be read once, whichever producer they are given to. */
const used = new WeakSet<object>();

/** Checks `source` now, and returns the way to open it for each production. It goes by shape, to take any realm's. */
export function prepareSource(source: ByteSource): () => OpenSource {
  if (ArrayBuffer.isView(source)) return () => openBytes(bytesOf(source));
  if (isArrayBuffer(source)) return () => openBytes(new Uint8Array(source));
  if (isBlob(source)) return () => ({ ...prepareSource(source.stream())(), complete: true, size: source.size });
  if (isResponse(source)) return once(source, () => openResponse(source));
  if (has<Request>(source, 'bodyUsed')) return once(source, () => openBody(source));
  if (has<ReadableStream<Uint8Array>>(source, 'getReader')) return once(source, () => openWebStream(source));
  if (isNodeStream(source)) {
    source.on('error', ignore); // Unheard, it would end the process. The production finds it in `errored`.
    return once(source, () => openNodeStream(source));
  }
  if (typeof source?.[Symbol.asyncIterator] === 'function') return once(source, () => openIterable(source));
  const hint = isPromiseLike(source) ? 'a promise: await it first' : Object.prototype.toString.call(source);
  throw new IllegalArgumentException(
    `The source must be bytes, a Blob, a Request, a Response or a stream, not ${hint}`,
    null,
    0,
  );
}

/** By shape, because frameworks and fetch libraries bring a `Response` class of their own. */
export function isResponse(source: unknown): source is Response {
  return has(source, 'bodyUsed', 'ok');
}

function isArrayBuffer(source: unknown): source is ArrayBuffer {
  return /^\[object (Shared)?ArrayBuffer]$/.test(Object.prototype.toString.call(source));
}

function isBlob(source: unknown): source is Blob {
  return has<Blob>(source, 'size', 'stream') && typeof source.stream === 'function';
}

function has<T extends object>(source: unknown, ...names: string[]): source is T {
  return typeof source === 'object' && source !== null && names.every((name) => name in source);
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
  const body = openBody(response);
  if (response.ok) return body;
  body.release();
  const status = `${response.status} ${response.statusText}`.trim();
  throw new ImageError('SOURCE_FAILED', `The server answered ${status}`, { cause: response });
}

function openBody({ body, bodyUsed, headers }: Request | Response): OpenSource {
  if (bodyUsed) throw new ImageError('SOURCE_FAILED', 'The body has been read already');
  const source = prepareSource(body ?? new Uint8Array(0))();
  const length = headers.has('content-encoding') ? 0 : Number(headers.get('content-length'));
  return length > 0 ? { ...source, size: length } : source;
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
