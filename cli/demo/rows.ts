import sharp from 'sharp';
import { ImageProducer } from '../../producers/image-producer.js';
import { events } from '../../src/protocol/iterate.js';
import type { Producer } from '../../src/protocol/producer.js';
import { summarize } from '../summary.js';
import { paintInTerminal, terminalSize } from '../terminal-painter.js';
import { type Link, printRow } from './link.js';

const SECONDS = 3;
/** What the two tables take below the picture. */
const TEXT_LINES = 11;

/** Both download the picture at once, and rasterflow paints it meanwhile. */
export async function raceForRows(link: Link, signal: AbortSignal): Promise<void> {
  console.log(`Its pixels, over a link that takes ${SECONDS} seconds:`);
  const start = performance.now();
  const producer = new ImageProducer(await link(SECONDS), { signal });
  const shown = process.stdout.isTTY
    ? paintInTerminal(producer, process.stdout, terminalSize(process.stdout, TEXT_LINES))
    : printProgress(producer, start);
  const [ours, sharps] = await Promise.all([summarize(producer, start), timeSharp(link, start), shown]);
  printRow('', 'first rows', 'last rows');
  printRow('rasterflow', ours.firstPixelMs, ours.lastPixelMs);
  printRow('sharp alone', sharps, sharps);
}

async function timeSharp(link: Link, start: number): Promise<number> {
  const file = await (await link(SECONDS)).arrayBuffer();
  await sharp(file).ensureAlpha().raw().toBuffer();
  return performance.now() - start;
}

async function printProgress(producer: Producer, start: number): Promise<void> {
  let [height, fifths] = [0, -1];
  for await (const event of events(producer)) {
    if (event.type === 'init') height = event.height;
    const rows = event.type === 'pixels' ? event.y + event.height : 0;
    if (rows === 0 || Math.floor((5 * rows) / height) === fifths) continue;
    fifths = Math.floor((5 * rows) / height);
    printRow('', performance.now() - start, `${rows} of ${height} rows`);
  }
}
