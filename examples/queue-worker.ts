// A BullMQ worker. Start as many as you like, on any machine that sees the files:
//   REDIS_PORT=6379 node queue-worker.js
import { type Job, UnrecoverableError, Worker } from 'bullmq';
import {
  ImageError,
  ImageProducer,
  observeProgress,
  type Progress,
  resize,
  runSinks,
  statistics,
  thumbHash,
  writeImage,
} from 'rasterflow';
import { concatMap, lastValueFrom, merge, type Observable, Subject, takeLast, takeUntil, throttleTime } from 'rxjs';

export interface ImageJob {
  input: string;
  /** The outputs' path, without an extension. */
  output: string;
}

async function convert(job: Job<ImageJob>): Promise<object> {
  const { input, output } = job.data;
  const producer = new ImageProducer(input, { limits: { maxPixels: 100e6 } });
  const finished = new Subject<void>();
  const reported = report(job, observeProgress(producer).pipe(takeUntil(finished)));

  // A file appears whole or not at all, so a job whose worker died can simply run again.
  const results = await runSinks(producer, {
    full: (image) => writeImage(image, `${output}.png`),
    small: (image) => writeImage(image.pipe(resize({ width: 200, height: 200, fit: 'inside' })), `${output}.jpg`),
    placeholder: thumbHash,
    mean: async (image) => (await statistics(image)).mean,
  });
  // A job may be removed as soon as it ends, so no update may still be on its way.
  finished.next();
  await reported;
  return Object.fromEntries(Object.entries(results).map(([name, result]) => [name, valueOrThrow<unknown>(result)]));
}

/** Stores ten updates a second and the last one, in order. Resolves when all have landed. */
function report(job: Job<ImageJob>, progress: Observable<Progress>): Promise<void> {
  const updates = merge(progress.pipe(throttleTime(100)), progress.pipe(takeLast(1)));
  const stored = updates.pipe(concatMap((update) => job.updateProgress(update).catch(console.error)));
  return lastValueFrom(stored, { defaultValue: undefined });
}

/** A bad file stays bad, so it is not tried again. */
function valueOrThrow<T>(result: PromiseSettledResult<T>): T {
  if (result.status === 'fulfilled') return result.value;
  const isBadFile = result.reason instanceof ImageError && result.reason.code !== 'SOURCE_FAILED';
  throw isBadFile ? new UnrecoverableError(result.reason.message) : result.reason;
}

// Decoding leaves the event loop free to renew the lock, so it can be short, and a dead worker is soon noticed.
const worker = new Worker<ImageJob>('images', convert, {
  connection: { host: process.env.REDIS_HOST ?? '127.0.0.1', port: Number(process.env.REDIS_PORT ?? 6379) },
  name: String(process.pid),
  lockDuration: 5000,
  stalledInterval: 2000,
});
worker.on('error', console.error);
process.once('SIGTERM', () => worker.close());
