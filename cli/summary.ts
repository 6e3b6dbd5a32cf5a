import { deferred } from '../src/async/promises.js';
import { type ImageInfo, XProgressListener } from '../src/protocol/contracts.js';
import type { ImageError } from '../src/protocol/errors.js';
import type { Producer } from '../src/protocol/producer.js';
import { Subscription } from '../src/protocol/subscription.js';

/** What one production came to. Times are milliseconds from its start. */
export interface Summary extends Partial<ImageInfo> {
  width?: number;
  height?: number;
  frames: number;
  bytes: number;
  firstPixelMs?: number;
  lastPixelMs?: number;
  warnings: string[];
  error?: ImageError;
}

/** Watches one production of `producer`, and starts it. `summary` fills as it goes; `leave` stops watching. */
export function summarize(
  producer: Producer,
  start = performance.now(),
): { summary: Summary; ended: Promise<void>; leave(): void } {
  const summary: Summary = { frames: 0, bytes: 0, warnings: [] };
  const { promise: ended, resolve } = deferred<void>();
  producer.advise(XProgressListener, {
    progress({ bytesRead }) {
      summary.bytes = bytesRead;
    },
  });
  const subscription = new Subscription(producer, {
    event(event) {
      if (event.type === 'init') Object.assign(summary, { width: event.width, height: event.height }, event.info);
      if (event.type === 'frame') summary.frames++;
      if (event.type === 'warning') summary.warnings.push(event.message);
      if (event.type !== 'pixels') return;
      summary.lastPixelMs = Math.round(performance.now() - start);
      summary.firstPixelMs ??= summary.lastPixelMs;
    },
    end(error) {
      summary.error = error;
      if (!error) summary.frames ||= 1;
      resolve();
    },
  });
  subscription.start();
  return {
    summary,
    ended,
    leave() {
      subscription.leave();
      resolve();
    },
  };
}
