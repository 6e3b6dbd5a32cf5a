import type { Size } from '../src/pixels/geometry.js';
import type { ImageInfo, XImageProducer } from '../src/protocol/contracts.js';
import { withFirstFrame } from '../src/protocol/iterate.js';

/** The size and `info`, from as few bytes as the format allows. It then leaves the producer, which uses up a stream. */
export function probe(producer: XImageProducer): Promise<Size & ImageInfo> {
  return withFirstFrame(producer, async ({ width, height, info }) => ({ width, height, ...info }));
}
