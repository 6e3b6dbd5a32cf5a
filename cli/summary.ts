import { type ImageInfo, XProgressListener } from '../src/protocol/contracts.js';
import { events } from '../src/protocol/iterate.js';
import type { Producer } from '../src/protocol/producer.js';

/** What one production came to. Times are milliseconds from its start. */
export interface Summary extends Partial<ImageInfo> {
  width?: number;
  height?: number;
  frames: number;
  bytes: number;
  firstPixelMs?: number;
  lastPixelMs?: number;
  warnings: string[];
}

/** Watches one production of `producer` to its end, or until the signal aborts. Throws its failure. */
export async function summarize(producer: Producer, start: number, signal?: AbortSignal): Promise<Summary> {
  const summary: Summary = { frames: 0, bytes: 0, warnings: [] };
  producer.advise(XProgressListener, {
    progress({ bytesRead }) {
      summary.bytes = bytesRead;
    },
  });
  for await (const event of events(producer, { signal })) {
    if (event.type === 'init') Object.assign(summary, { width: event.width, height: event.height }, event.info);
    if (event.type === 'frame') summary.frames++;
    if (event.type === 'warning') summary.warnings.push(event.message);
    if (event.type !== 'pixels') continue;
    summary.lastPixelMs = Math.round(performance.now() - start);
    summary.firstPixelMs ??= summary.lastPixelMs;
  }
  return { ...summary, frames: summary.frames || 1 };
}
