import { extname } from 'node:path';
import type { Writable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { IllegalArgumentException } from '../src/connection/exceptions.js';
import type { XImageProducer } from '../src/protocol/contracts.js';
import { withFirstFrame } from '../src/protocol/iterate.js';
import { replaceFile } from './atomic-file.js';
import { encodeJpeg } from './encoders/jpeg.js';
import { writePng } from './encoders/png-writer.js';
import { encodeWithSharp, type FileFormat } from './encoders/sharp-encoder.js';
import { StreamWriter } from './stream-writer.js';

const FORMATS = new Map<string, FileFormat>([
  ['.png', 'png'],
  ['.jpg', 'jpeg'],
  ['.jpeg', 'jpeg'],
  ['.webp', 'webp'],
  ['.gif', 'gif'],
  ['.tif', 'tiff'],
  ['.tiff', 'tiff'],
  ['.avif', 'avif'],
]);

export function outputFormatOf(path: string): FileFormat {
  const format = FORMATS.get(extname(path).toLowerCase());
  if (format) return format;
  throw new IllegalArgumentException(`The name ${path} must end in one of ${[...FORMATS.keys()].join(', ')}`, null, 1);
}

/**
 * Writes the image to a file in the format that the extension names: PNG, JPEG, WebP, GIF, TIFF or AVIF.
 * GIF and WebP keep an animation; the others take its first frame. The file appears whole or not at all, so `path`
 * may be the source's own.
 */
export function writeImage(producer: XImageProducer, path: string | URL): Promise<void> {
  const name = path instanceof URL ? fileURLToPath(path) : path;
  return replaceFile(name, (output) => writeAs(outputFormatOf(name), producer, output));
}

export async function writeAs(format: FileFormat, producer: XImageProducer, output: Writable): Promise<void> {
  if (format === 'png') return writePng(producer, output);
  const writer = new StreamWriter(output);
  if (format !== 'jpeg') return writer.end(await encodeWithSharp(producer, format));
  await withFirstFrame(producer, async (init, rectangles) => {
    for await (const bytes of encodeJpeg(init, rectangles)) await writer.write(bytes);
  });
  await writer.end();
}
