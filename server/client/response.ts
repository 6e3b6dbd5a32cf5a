// From Node's message to a `Response` whose body is decompressed, and read only on demand.

import type { IncomingMessage } from 'node:http';
import { pipeline, type Transform } from 'node:stream';
import { constants, createBrotliDecompress, createGunzip, createInflate, createInflateRaw } from 'node:zlib';
import { prepended } from '../../src/async/prepended.js';
import { ignore, onAbort, quietly } from '../../src/async/promises.js';
import { streamOf } from '../../src/bytes/stream-of.js';

type Chunks = AsyncGenerator<Uint8Array>;
type Decompressor = (firstByte: number) => Transform;

export const ACCEPTED_CODINGS = 'gzip, deflate, br';

const WITHOUT_BODY = [204, 205, 304];
/** Each coding costs a decompressor's memory, and a header could name thousands. */
const MAX_CODINGS = 5;
/** The low half of a zlib stream's first byte (RFC 1950 §2.2). */
const ZLIB_METHOD = 8;
/** Browsers and curl too take a stream that lacks its trailer. An image that lacks bytes still fails in its decoder. */
const LENIENT = { finishFlush: constants.Z_SYNC_FLUSH };

const DECOMPRESSORS = new Map<string, Decompressor>([
  ['gzip', () => createGunzip(LENIENT)],
  ['x-gzip', () => createGunzip(LENIENT)],
  // Some servers leave out zlib's wrapper (RFC 9110 §8.4.1.2).
  ['deflate', (firstByte) => ((firstByte & 0x0f) === ZLIB_METHOD ? createInflate : createInflateRaw)(LENIENT)],
  ['br', () => createBrotliDecompress({ finishFlush: constants.BROTLI_OPERATION_FLUSH })],
]);

/** Throws for a status or a header that a `Response` cannot have. */
export function responseOf(message: IncomingMessage, isHead: boolean, signal: AbortSignal): Response {
  // Unheard, a failure before the first read would end the process. That read still reports it.
  message.on('error', ignore);
  const { statusCode: status = 0, statusMessage: statusText, rawHeaders } = message;
  const headers = new Headers();
  for (let i = 0; i < rawHeaders.length; i += 2) headers.append(rawHeaders[i], rawHeaders[i + 1]);
  const hasBody = !isHead && !WITHOUT_BODY.includes(status);
  if (!hasBody) message.resume();
  return new Response(hasBody ? bodyOf(message, signal) : null, { status, statusText, headers });
}

/** Whether the other side closed the connection. */
export function isCut(error: unknown): boolean {
  const { code } = Object(error) as NodeJS.ErrnoException;
  return code === 'ECONNRESET' || code === 'EPIPE';
}

/** Node's own words for a cut are "aborted" and "socket hang up". */
export function explainCut(error: unknown): unknown {
  if (!isCut(error)) return error;
  return Object.assign(new Error('the other side closed the connection'), { code: 'ECONNRESET' });
}

function bodyOf(message: IncomingMessage, signal: AbortSignal): ReadableStream<Uint8Array> {
  const chunks = decompressorsFor(message).reduce(decompressed, chunksOf(message));
  const stopListening = onAbort(signal, release);
  function release(): void {
    // An unread body that came with its headers, such as that of a 404, leaves its connection fit for the next
    // request. Node has parsed it by the next turn.
    if (message.readableDidRead) message.destroy();
    else setImmediate(() => (message.complete ? message.resume() : message.destroy()));
    quietly(() => chunks.return(undefined));
  }
  return streamOf({
    next: () => chunks.next().finally(() => signal.throwIfAborted()),
    release() {
      stopListening();
      release();
    },
  });
}

/** In the order to apply them. With a coding that is unknown, the bytes stay as they are, as they do in `fetch`. */
function decompressorsFor({ headers }: IncomingMessage): Decompressor[] {
  const codings = headers['content-encoding']?.toLowerCase().match(/[^\s,]+/g) ?? [];
  if (codings.length > MAX_CODINGS) throw new Error(`It has more than ${MAX_CODINGS} codings`);
  const known = codings.flatMap((coding) => DECOMPRESSORS.get(coding) ?? []);
  return known.length === codings.length ? known.reverse() : [];
}

async function* chunksOf(message: IncomingMessage): Chunks {
  try {
    yield* message;
  } catch (error) {
    throw explainCut(error);
  }
}

async function* decompressed(chunks: Chunks, decompressor: Decompressor): Chunks {
  const { done, value } = await chunks.next();
  if (!done) yield* pipeline(prepended(value, chunks), decompressor(value[0]), ignore);
}
