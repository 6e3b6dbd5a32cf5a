import sharp, { type Sharp } from 'sharp';
import { codecQueue } from '../../src/async/codec-queue.js';
import { concat } from '../../src/bytes/bytes.js';
import { paintAll } from '../../src/pixels/canvas.js';
import { isOpaque } from '../../src/pixels/inspect.js';
import { directPixels, type Pixels, toRgba } from '../../src/pixels/pixels.js';
import type { XImageProducer } from '../../src/protocol/contracts.js';
import { withFirstFrame } from '../../src/protocol/iterate.js';
import { type Frame, frames } from '../memory/frames.js';

export type FileFormat = 'png' | 'jpeg' | 'webp' | 'gif' | 'tiff' | 'avif';

/** The largest delay and loop count that sharp takes. */
const MAX_UINT16 = 0xffff;

export function keepsAnimation(format: FileFormat): format is 'gif' | 'webp' {
  return format === 'gif' || format === 'webp';
}

/** The whole image as a file. Unlike our own writers, sharp needs all pixels of all frames at once. */
export async function encodeWithSharp(producer: XImageProducer, format: FileFormat): Promise<Uint8Array> {
  if (!keepsAnimation(format)) return encodeStill(await withFirstFrame(producer, paintAll), format);
  const all: Frame[] = [];
  for await (const frame of frames(producer)) all.push(frame);
  return encodeFrames(all, format);
}

export function encodeFrames(all: Frame[], format: 'png' | 'gif' | 'webp'): Promise<Uint8Array> {
  const [{ width, height, info }] = all;
  const strip = directPixels({ x: 0, y: 0, width, height: height * all.length }, concat(all.map(({ data }) => data)));
  if (all.length === 1) return encodeStill(strip, format);
  const delay = all.map(({ duration }) => Math.min(Math.round(duration), MAX_UINT16));
  const options = { delay, loop: Math.min(info.loop ?? 1, MAX_UINT16), keepDuplicateFrames: true };
  return codecQueue.run(() => load(strip, height).toFormat(format, options).toBuffer());
}

function encodeStill(picture: Pixels, format: FileFormat): Promise<Uint8Array> {
  const deep = format === 'tiff' && picture.encoding === 'rgba16';
  const image = load(deep ? picture : directPixels(picture, toRgba(picture)));
  if (format === 'jpeg') image.flatten({ background: 'white' });
  if (deep) image.toColourspace('rgb16');
  return codecQueue.run(() => image.toFormat(format, format === 'tiff' ? { compression: 'lzw' } : {}).toBuffer());
}

function load(picture: Pixels, pageHeight?: number): Sharp {
  const { width, height, data } = picture;
  const image = sharp(data, { raw: { width, height, channels: 4, pageHeight }, limitInputPixels: false });
  return isOpaque(picture) ? image.removeAlpha() : image;
}
