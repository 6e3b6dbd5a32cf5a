import type { Size } from '../src/pixels/geometry.js';
import type { ImageInfo, XImageProducer } from '../src/protocol/contracts.js';
import type { InitEvent } from '../src/protocol/events.js';
import { Subscription } from '../src/protocol/subscription.js';

/** The size and `info`, from as few bytes as the format allows. It then leaves the producer, which uses up a stream. */
export function probe(producer: XImageProducer): Promise<Size & ImageInfo> {
  return new Promise((resolve, reject) => {
    // An offer is as good as `init`, and leaving on it lets the other consumers have a smaller image.
    function take({ width, height, info }: InitEvent): undefined {
      subscription.leave();
      resolve({ width, height, ...info });
    }
    const subscription = new Subscription(producer, {
      demand: take,
      event: (event) => event.type === 'init' && take(event),
      end: reject,
    });
    subscription.start();
  });
}
