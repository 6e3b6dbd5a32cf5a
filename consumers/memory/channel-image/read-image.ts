import type { ChannelImages } from '../../../src/images/channel/read-pixels.js';
import type { ImageInfo, XImageProducer } from '../../../src/protocol/contracts.js';
import { withFirstFrame } from '../../../src/protocol/iterate.js';
import { ChannelPainter } from './channel-painter.js';

/** The image, or the first frame of an animation, as channel images. Throws an `ImageError` if it fails. */
export function readImage(producer: XImageProducer): Promise<ChannelImages & { info: ImageInfo }> {
  return withFirstFrame(producer, async (init, rectangles) => {
    let painter: ChannelPainter | undefined;
    for await (const pixels of rectangles) {
      painter ??= new ChannelPainter(init, pixels);
      painter.paint(pixels);
    }
    painter ??= new ChannelPainter(init);
    painter.finish();
    return { image: painter.image, alpha: painter.alpha, info: init.info };
  });
}
