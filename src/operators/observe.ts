// The class by itself: the package's index loads 200 modules, which would cost every user 5 MB and 80 ms.
import { Observable } from 'rxjs/internal/Observable';
import { XConnectionPointContainer } from '../connection/contracts.js';
import { type Progress, type XImageProducer, XProgressListener } from '../protocol/contracts.js';
import type { ImageEvent } from '../protocol/events.js';
import { Subscription } from '../protocol/subscription.js';

/**
 * The events of a production. Subscribing starts one, unsubscribing releases the source, and a failure arrives as an
 * `ImageError`. An Observable cannot slow the producer down: where that matters, iterate over `events`.
 *
 * @example
 * observe(producer).pipe(filter((event) => event.type === 'frame')).subscribe(console.log);
 */
export function observe(producer: XImageProducer): Observable<ImageEvent> {
  return new Observable((subscriber) => {
    const subscription = new Subscription(producer, {
      event: (event) => subscriber.next(event),
      end: (error) => (error ? subscriber.error(error) : subscriber.complete()),
    });
    // Before the start, since a synchronous producer may be left while it is still starting.
    subscriber.add(() => subscription.leave());
    subscription.start();
  });
}

/** How many bytes have arrived. It starts no production, and completes with the end of the next one. */
export function observeProgress(producer: XImageProducer): Observable<Progress> {
  return new Observable((subscriber) => {
    const point =
      XConnectionPointContainer.isImplementedBy(producer) && producer.queryConnectionPoint(XProgressListener);
    if (!point) return subscriber.complete();
    const listener: XProgressListener = {
      progress(progress) {
        subscriber.next(progress);
        if (progress.done) subscriber.complete();
      },
    };
    point.advise(listener);
    return () => point.unadvise(listener);
  });
}
