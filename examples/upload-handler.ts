import { createWriteStream } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { finished } from 'node:stream/promises';
import { ImageError, ImageProducer, resize, thumbHash, writeImage } from 'rasterflow';

/** Stores an upload in a new folder under `root`, with two thumbnails and a placeholder made while it arrives. */
export async function handleUpload(request: Request, root: string): Promise<Response> {
  const folder = await mkdtemp(join(root, 'image-'));
  const original = createWriteStream(join(folder, 'original'));
  const image = new ImageProducer(request, { copyTo: original, limits: { maxBytes: 20e6, maxPixels: 50e6 } });
  const thumbnail = (size: number): Promise<void> =>
    writeImage(image.pipe(resize({ width: size, height: size, fit: 'inside' })), join(folder, `${size}.jpg`));

  const work = [thumbHash(image), thumbnail(800), thumbnail(160), finished(original)];
  try {
    const [placeholder] = await Promise.all(work);
    return Response.json({ id: basename(folder), placeholder }, { status: 201 });
  } catch (error) {
    await Promise.allSettled(work);
    await rm(folder, { recursive: true });
    if (error instanceof ImageError) return Response.json({ error: error.message }, { status: 422 });
    throw error;
  }
}
