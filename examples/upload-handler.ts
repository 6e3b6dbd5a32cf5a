import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { Writable } from 'node:stream';
import {
  defaultFormats,
  ImageError,
  ImageProducer,
  resize,
  runSinks,
  type Sink,
  thumbHash,
  writeImage,
} from 'rasterflow';

const MAX_BYTES = 20e6;
const formats = defaultFormats.filter(({ name }) => ['jpeg', 'png', 'gif', 'webp'].includes(name));

/** Stores an upload in a new folder under `root`, with two thumbnails and a placeholder made while it arrives. */
export async function handleUpload(request: Request, root: string): Promise<Response> {
  const length = Number(request.headers.get('content-length') ?? Number.NaN);
  if (!request.body || !(length <= MAX_BYTES)) {
    return Response.json({ error: `Send at most ${MAX_BYTES} bytes, and their length` }, { status: 413 });
  }

  const folder = await mkdtemp(join(root, 'image-'));
  const thumbnail =
    (size: number): Sink<void> =>
    (image) =>
      writeImage(image.pipe(resize({ width: size, height: size, fit: 'inside' })), join(folder, `${size}.jpg`));

  // The decoder leaves an animation after its first frame, so the original gets a branch of its own.
  const [toDecode, toStore] = request.body.tee();
  const refused = new AbortController();
  const stored = Promise.allSettled([
    toStore.pipeTo(Writable.toWeb(createWriteStream(join(folder, 'original'))), {
      signal: refused.signal,
      preventCancel: true,
    }),
  ]);
  const producer = new ImageProducer(toDecode, { formats, previews: false, limits: { maxPixels: 50e6 } });
  const made = await runSinks(producer, { large: thumbnail(800), small: thumbnail(160), placeholder: thumbHash });
  if (Object.values(made).some(({ status }) => status === 'rejected')) refused.abort();

  const failure = [...Object.values(made), ...(await stored)].find((result) => result.status === 'rejected');
  if (!failure && made.placeholder.status === 'fulfilled') {
    return Response.json({ id: basename(folder), placeholder: made.placeholder.value }, { status: 201 });
  }
  await rm(folder, { recursive: true });
  if (failure?.reason instanceof ImageError) return Response.json({ error: failure.reason.message }, { status: 422 });
  throw failure?.reason;
}
