// The SDK's own `Upload` rejects on an abort before it has cleaned up, so this sends the commands itself.
import {
  AbortMultipartUploadCommand,
  type CompletedPart,
  CompleteMultipartUploadCommand,
  CreateMultipartUploadCommand,
  DeleteObjectCommand,
  PutObjectCommand,
  type S3Client,
  UploadPartCommand,
} from '@aws-sdk/client-s3';
import { abortable, onAbort, quietly } from '../src/async/promises.js';
import { messageOf } from '../src/protocol/errors.js';

/** The least that S3 takes for a part that is not the last. */
const PART_BYTES = 5 * 1024 * 1024;
/** How long a failed save waits for the request in flight, and then for its clean-up. */
const GRACE_MS = 5000;

type Place = { Bucket: string; Key: string };
type Part = { bytes: Uint8Array; isLast: boolean };

/** Sends one part at a time and reads nothing meanwhile, which holds the body back. */
export async function upload(
  client: S3Client,
  place: Place,
  body: ReadableStream<Uint8Array>,
  { mediaType, signal }: { mediaType: string; signal: AbortSignal },
): Promise<void> {
  const reader = body.getReader();
  const failure = new AbortController();
  const stopListening = onAbort(signal, () => failure.abort(signal.reason));
  reader.closed.catch((error: unknown) => failure.abort(error));
  // S3 may carry out a request that was cut off: it would open an upload whose id we never learn,
  // or store a part or the object after the clean-up. So the request in flight gets time to end.
  const grace = delayed(failure.signal, GRACE_MS);
  const patiently = { abortSignal: grace.signal };
  let undo: ((options: typeof patiently) => Promise<unknown>) | undefined;

  async function sendInParts(first: Part, rest: AsyncIterable<Part>): Promise<void> {
    // The client adds a CRC32 to each part unless it is told not to, and an upload has to announce that.
    const hasChecksums = (await client.config.requestChecksumCalculation()) === 'WHEN_SUPPORTED';
    const ChecksumAlgorithm = hasChecksums ? 'CRC32' : undefined;
    const create = new CreateMultipartUploadCommand({ ...place, ContentType: mediaType, ChecksumAlgorithm });
    const open = { ...place, UploadId: (await client.send(create, patiently)).UploadId };
    undo = (options) => client.send(new AbortMultipartUploadCommand(open), options).catch(unlessClosed);
    const Parts: CompletedPart[] = [];
    async function sendPart({ bytes }: Part): Promise<void> {
      failure.signal.throwIfAborted();
      const PartNumber = Parts.length + 1;
      const command = new UploadPartCommand({ ...open, PartNumber, Body: bytes });
      const { ETag, ChecksumCRC32 } = await client.send(command, patiently);
      Parts.push({ PartNumber, ETag, ...(hasChecksums && { ChecksumCRC32 }) });
    }
    await sendPart(first);
    for await (const part of rest) await sendPart(part);
    failure.signal.throwIfAborted();
    await client.send(new CompleteMultipartUploadCommand({ ...open, MultipartUpload: { Parts } }), patiently);
  }

  try {
    const parts = partsOf(reader, failure.signal);
    const { value: first } = (await parts.next()) as IteratorYieldResult<Part>;
    if (!first.isLast) await sendInParts(first, parts);
    else await client.send(new PutObjectCommand({ ...place, ContentType: mediaType, Body: first.bytes }), patiently);
    undo = (options) => client.send(new DeleteObjectCommand(place), options);
    failure.signal.throwIfAborted();
  } catch (error) {
    const cause: unknown = failure.signal.aborted ? failure.signal.reason : error;
    quietly(() => reader.cancel(cause));
    await undo?.({ abortSignal: AbortSignal.timeout(GRACE_MS) }).catch((second: unknown) => {
      throw new Error(`${messageOf(cause)}; the clean-up of ${place.Key} failed too: ${messageOf(second)}`, { cause });
    });
    throw cause;
  } finally {
    stopListening();
    grace.cancel();
  }
}

/** At least one part. All but the last have one size, as Cloudflare R2 demands. */
async function* partsOf(reader: ReadableStreamDefaultReader<Uint8Array>, signal: AbortSignal): AsyncGenerator<Part> {
  const held: Uint8Array[] = [];
  let room = PART_BYTES;
  for (;;) {
    let { value: chunk } = await abortable(reader.read(), signal);
    if (!chunk) break;
    while (chunk.length > room) {
      yield { bytes: Buffer.concat([...held.splice(0), chunk.subarray(0, room)]), isLast: false };
      chunk = chunk.subarray(room);
      room = PART_BYTES;
    }
    held.push(chunk);
    room -= chunk.length;
  }
  yield { bytes: Buffer.concat(held.splice(0)), isLast: true };
}

/** A signal that aborts `ms` after `source` does. */
function delayed(source: AbortSignal, ms: number): { signal: AbortSignal; cancel(): void } {
  const late = new AbortController();
  let timer: NodeJS.Timeout | undefined;
  const stopListening = onAbort(source, () => {
    timer = setTimeout(() => late.abort(source.reason), ms);
  });
  return {
    signal: late.signal,
    cancel() {
      stopListening();
      clearTimeout(timer);
    },
  };
}

function unlessClosed(error: Error): void {
  if (error.name !== 'NoSuchUpload') throw error;
}
