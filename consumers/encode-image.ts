import type { XImageProducer } from '../src/protocol/contracts.js';
import type { FileFacts } from './output/encoding.js';
import { encodeWith } from './output/encoding.js';
import type { EncodeOptions } from './output/options.js';
import { checkEncodeOptions } from './output/options.js';

/** A file in memory. */
export interface EncodedImage extends FileFacts {
  data: Buffer;
}

/**
 * Encodes the image while it arrives, into memory.
 *
 * @example
 * const { data, mediaType } = await encodeImage(producer, { format: 'webp' });
 */
export async function encodeImage(producer: XImageProducer, options: EncodeOptions = {}): Promise<EncodedImage> {
  checkEncodeOptions(options);
  const pieces: Uint8Array[] = [];
  const facts = await encodeWith(producer, options, undefined, async (parts) => {
    for await (const part of parts) {
      if ('head' in part) pieces[0] = part.head;
      else pieces.push(part);
    }
  });
  return { data: Buffer.concat(pieces), ...facts };
}
