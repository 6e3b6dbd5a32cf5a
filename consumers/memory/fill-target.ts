import { timeSliced } from '../../src/async/time-slice.js';
import { IllegalArgumentException } from '../../src/connection/exceptions.js';
import { contains, describeSize, type Size, wholeOf } from '../../src/pixels/geometry.js';
import { type Pixels, splitIntoBands } from '../../src/pixels/pixels.js';
import type { XImageProducer } from '../../src/protocol/contracts.js';
import { withFirstFrame } from '../../src/protocol/iterate.js';

interface Target<T> extends Size {
  image: T;
  paint(pixels: Pixels): void;
}

/** Paints a still or a first frame into the image that `open` gives for its size. */
export function fillTarget<T>(producer: XImageProducer, open: (size: Size) => Target<T>): Promise<T> {
  return withFirstFrame(producer, async (init, rectangles) => {
    const target = open({ width: init.width, height: init.height });
    if (!contains(target, wholeOf(init))) {
      throw new IllegalArgumentException(
        `The ${describeSize(init)} image does not fit its ${describeSize(target)} target`,
        null,
        1,
      );
    }
    for await (const pixels of rectangles) {
      for await (const band of timeSliced(splitIntoBands(pixels))) target.paint(band);
    }
    return target.image;
  });
}
