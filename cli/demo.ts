// `npm start`: one picture over a slow loopback link, to rasterflow and to sharp at the same time.
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { pipeline } from 'node:stream';
import sharp from 'sharp';
import { ImageProducer } from '../producers/image-producer.js';
import { throttle } from '../producers/throttle.js';
import { scenePixels } from '../server/libraries/scene.js';
import { ignore } from '../src/async/promises.js';
import { events } from '../src/protocol/iterate.js';
import type { Producer } from '../src/protocol/producer.js';
import { ExitStatus } from './exit.js';
import { formatBytes } from './progress-bar.js';
import { summarize } from './summary.js';
import { paintInTerminal, terminalSize } from './terminal-painter.js';

const SIZE = { width: 2400, height: 1500 };
const DOWNLOAD_SECONDS = 4;

async function printProgress(producer: Producer, start: number): Promise<void> {
  let tenths = -1;
  for await (const event of events(producer)) {
    const rows = event.type === 'pixels' ? event.y + event.height : 0;
    if (rows === 0 || Math.floor((10 * rows) / SIZE.height) === tenths) continue;
    tenths = Math.floor((10 * rows) / SIZE.height);
    console.log(`${milliseconds(performance.now() - start)}  ${rows} of ${SIZE.height} rows`);
  }
}

async function timeSharp(url: string, start: number, signal: AbortSignal): Promise<number> {
  const response = await fetch(url, { signal });
  await sharp(await response.arrayBuffer())
    .ensureAlpha()
    .raw()
    .toBuffer();
  return performance.now() - start;
}

function milliseconds(time = Number.NaN): string {
  return `${Math.round(time)} ms`.padStart(8);
}

async function race(url: string, signal: AbortSignal): Promise<void> {
  await fetch(url, { method: 'HEAD' }); // Loads Node's HTTP client, which is no part of either time.
  const start = performance.now();
  const producer = new ImageProducer(await fetch(url), { signal });

  const shown = process.stdout.isTTY
    ? paintInTerminal(producer, process.stdout, terminalSize(process.stdout, 6))
    : printProgress(producer, start);
  const [summary, sharpMs] = await Promise.all([summarize(producer, start), timeSharp(url, start, signal), shown]);
  console.log('              first rows  last rows');
  console.log(`rasterflow      ${milliseconds(summary.firstPixelMs)}   ${milliseconds(summary.lastPixelMs)}`);
  console.log(`sharp alone     ${milliseconds(sharpMs)}   ${milliseconds(sharpMs)}`);
}

const file = await sharp(await scenePixels(SIZE, 0, 6), { raw: { ...SIZE, channels: 3 } })
  .jpeg({ quality: 90 })
  .toBuffer();
const server = createServer((request, response) => {
  response.writeHead(200, { 'content-type': 'image/jpeg', 'content-length': file.length });
  pipeline(throttle(request.method === 'GET' ? [file] : [], file.length / DOWNLOAD_SECONDS), response, ignore);
});
await once(server.listen(0, '127.0.0.1'), 'listening');
const interrupt = new AbortController();
process.once('SIGINT', () => interrupt.abort());

console.log(
  `A ${SIZE.width}×${SIZE.height} JPEG of ${formatBytes(file.length)}, over a link that takes ${DOWNLOAD_SECONDS} seconds:`,
);
try {
  await race(`http://127.0.0.1:${(server.address() as AddressInfo).port}/`, interrupt.signal);
} catch (error) {
  if (!interrupt.signal.aborted) throw error;
  process.exitCode = ExitStatus.interrupted;
} finally {
  server.close();
  server.closeAllConnections();
}
