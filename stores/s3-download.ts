import { Readable } from 'node:stream';
import {
  GetObjectCommand,
  type GetObjectCommandOutput,
  type S3Client,
  type S3ServiceException,
} from '@aws-sdk/client-s3';
import { abortable, ignore, onAbort } from '../src/async/promises.js';

/** What the handler has an answer of its own for. S3 says 403 for a missing key to a client that may not list. */
const PASSED_ON = [403, 429, 503];

/** The object as an origin would send it, or `undefined` for a missing key. A missing bucket is a failure. */
export async function download(
  client: S3Client,
  place: { Bucket: string; Key: string },
  signal: AbortSignal,
): Promise<Response | undefined> {
  const request = new AbortController();
  const stopListening = onAbort(signal, () => request.abort(signal.reason));
  try {
    const object = await client.send(new GetObjectCommand(place), { abortSignal: request.signal });
    return new Response(bodyOf(object, request, stopListening), { headers: headersOf(object) });
  } catch (error) {
    stopListening();
    request.abort();
    signal.throwIfAborted();
    // By shape, because the client may come from another copy of the SDK.
    const { name, $metadata, $response } = error as Partial<S3ServiceException>;
    if (name === 'NoSuchKey') return undefined;
    const status = $metadata?.httpStatusCode;
    if (status === undefined || !PASSED_ON.includes(status)) throw error;
    return new Response(null, { status, headers: present({ 'retry-after': $response?.headers['retry-after'] }) });
  }
}

function headersOf(object: GetObjectCommandOutput): [string, string][] {
  return present({
    etag: object.ETag,
    'last-modified': object.LastModified?.toUTCString(),
    'content-length': object.ContentLength?.toString(),
    'content-type': object.ContentType,
    'cache-control': object.CacheControl,
  });
}

function present(fields: Record<string, string | undefined>): [string, string][] {
  return Object.entries(fields).filter((field): field is [string, string] => field[1] !== undefined);
}

/** Reads only on demand. It ends the request itself, since the SDK may have put a checksum's stream before the socket. */
function bodyOf(
  { Body }: GetObjectCommandOutput,
  request: AbortController,
  onEnd: () => void,
): ReadableStream<Uint8Array> {
  // A failure before the first read would end the process. That read still reports it.
  if (Body instanceof Readable) Body.on('error', ignore);
  const chunks = (Body as AsyncIterable<Uint8Array>)[Symbol.asyncIterator]();
  function release(): void {
    onEnd();
    request.abort();
  }
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const { done, value } = await abortable(chunks.next(), request.signal).catch((error: unknown) => {
          release();
          throw error;
        });
        if (!done) return controller.enqueue(value);
        onEnd();
        controller.close();
      },
      cancel: release,
    },
    { highWaterMark: 0 },
  );
}
