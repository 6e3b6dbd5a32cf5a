import type { XImageProducer } from '../src/protocol/contracts.js';
import { follow } from '../src/protocol/iterate.js';
import type { Metadata, MetadataNotes } from '../src/protocol/metadata.js';
import { metadataNotesOf } from '../src/protocol/producer.js';

/**
 * The EXIF, XMP and ICC profile of the image's file, as they are stored. It leaves after the header, unless the format
 * allows them after the pixels, as PNG and WebP do.
 */
export async function readMetadata(producer: XImageProducer): Promise<Metadata> {
  const sequence = follow(producer, { demand: () => ({ width: 1, height: 1, fit: 'inside', previews: false }) });
  let notes: MetadataNotes | undefined;
  for await (const event of sequence) {
    if (event.type === 'init') notes = metadataNotesOf(producer);
    if (!notes?.mayGrow) break;
  }
  return { ...notes?.found };
}
