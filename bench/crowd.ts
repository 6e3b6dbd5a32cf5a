// One side of the race of slow uploads, in a process of its own. It prints its figures as JSON.
import { readFileSync } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { costOf, peakMb, quantiles, upload } from './gauges.js';
import type { Crowd } from './load/crowd.js';

const WARM_UPS = 4;

const { side, path, count, perSecond, uploadMs, fit }: Crowd = JSON.parse(process.argv[2]);
const file = readFileSync(path);

/** Each side loads only its own library, so that the memory is its own. */
async function loadResizer(): Promise<(source: AsyncIterable<Uint8Array>) => Promise<unknown>> {
  if (side === 'rasterflow') {
    const { encodeImage, ImageProducer } = await import('rasterflow');
    return (source) => encodeImage(new ImageProducer(source, { fit }), { format: 'jpeg' });
  }
  const { default: sharp } = await import('sharp');
  return async (source) =>
    sharp(await buffer(source), { autoOrient: true })
      .resize({ ...fit, fit: 'inside', withoutEnlargement: true })
      .jpeg()
      .toBuffer();
}

const resize = await loadResizer();
await Promise.all(Array.from({ length: WARM_UPS }, () => resize(upload(file, 0))));

const start = performance.now();
const waits: { ms: number }[] = [];

/** The wait counts from when the last byte was due, so a side gains nothing by being late to read. */
async function client(n: number): Promise<void> {
  const begins = start + (1000 * n) / perSecond;
  await sleep(Math.max(0, begins - performance.now()));
  await resize(upload(file, Math.max(0, begins + uploadMs - performance.now())));
  waits.push({ ms: performance.now() - begins - uploadMs });
}

const { wall, cpu, loop } = await costOf(() => Promise.all(Array.from({ length: count }, (_, n) => client(n))));
const figures = {
  'done/s': (1000 * count) / (wall - uploadMs),
  'median wait, ms': quantiles(waits, 0.5).ms,
  '95% wait, ms': quantiles(waits, 0.95).ms,
  'CPU ms each': cpu / count,
  'busy loop, ms each': loop / count,
  'peak MB': peakMb(),
};
console.log(JSON.stringify(figures));
