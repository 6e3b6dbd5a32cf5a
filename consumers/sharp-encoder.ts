import sharp, { type Sharp } from 'sharp';
import { codecQueue } from '../src/async/codec-queue.js';
import { paintAll } from '../src/pixels/canvas.js';
import { isOpaque } from '../src/pixels/inspect.js';
import { type Pixels, toRgba, toSamples } from '../src/pixels/pixels.js';
import type { XImageProducer } from '../src/protocol/contracts.js';
import { withFirstFrame } from '../src/protocol/iterate.js';

export type SharpFormat = 'jpeg' | 'webp' | 'gif' | 'tiff' | 'avif';

/** The whole image as a file. Unlike our own writers, sharp needs all pixels at once. */
export async function encodeWithSharp(producer: XImageProducer, format: SharpFormat): Promise<Uint8Array> {
  const picture = await withFirstFrame(producer, paintAll);
  return codecQueue.run(() => encodeStill(picture, format).toBuffer());
}

function encodeStill(picture: Pixels, format: SharpFormat): Sharp {
  const { width, height } = picture;
  const deep = format === 'tiff' && picture.encoding === 'rgba16';
  const image = sharp(deep ? toSamples(picture) : toRgba(picture), {
    raw: { width, height, channels: 4 },
    limitInputPixels: false,
  });
  if (isOpaque(picture)) image.removeAlpha();
  if (format === 'jpeg') return image.flatten({ background: 'white' }).jpeg();
  if (format === 'tiff') return image.toColourspace(deep ? 'rgb16' : 'srgb').tiff({ compression: 'lzw' });
  return image.toFormat(format);
}
