import { extname } from 'node:path';
import { IllegalArgumentException } from '../src/connection/exceptions.js';
import type { XImageProducer } from '../src/protocol/contracts.js';
import { replaceFile } from './atomic-file.js';
import { writePng } from './png-writer.js';
import { encodeWithSharp, type SharpFormat } from './sharp-encoder.js';
import { StreamWriter } from './stream-writer.js';

const FORMATS = new Map<string, SharpFormat | 'png'>([
  ['.png', 'png'],
  ['.jpg', 'jpeg'],
  ['.jpeg', 'jpeg'],
  ['.webp', 'webp'],
  ['.gif', 'gif'],
  ['.tif', 'tiff'],
  ['.tiff', 'tiff'],
  ['.avif', 'avif'],
]);

export function outputFormatOf(path: string): SharpFormat | 'png' {
  const format = FORMATS.get(extname(path).toLowerCase());
  if (format) return format;
  throw new IllegalArgumentException(`The name ${path} must end in one of ${[...FORMATS.keys()].join(', ')}`, null, 1);
}

/**
 * Writes the image to a file in the format that the extension names: PNG, JPEG, WebP, GIF, TIFF or AVIF.
 * The file appears whole or not at all, so `path` may be the source's own.
 */
export async function writeImage(producer: XImageProducer, path: string): Promise<void> {
  const format = outputFormatOf(path);
  await replaceFile(path, async (output) => {
    if (format === 'png') return writePng(producer, output);
    const writer = new StreamWriter(output);
    await writer.write(await encodeWithSharp(producer, format));
    await writer.end();
  });
}
