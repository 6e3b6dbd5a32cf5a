// `npm start`: one photo over a slow loopback link, to rasterflow and to sharp.
import sharp from 'sharp';
import { SENSOR_GRAIN, scenePixels } from '../server/libraries/scene.js';
import { describeSize } from '../src/pixels/geometry.js';
import { raceForFiles } from './demo/job.js';
import { withLink } from './demo/link.js';
import { raceForRows } from './demo/rows.js';
import { ExitStatus } from './exit.js';
import { formatBytes } from './progress-bar.js';

const SIZE = { width: 4000, height: 2500 };

const interrupt = new AbortController();
const { signal } = interrupt;
process.once('SIGINT', () => interrupt.abort());

const pixels = await scenePixels(SIZE, 0, SENSOR_GRAIN);
const file = await sharp(pixels, { raw: { ...SIZE, channels: 3 } })
  .jpeg({ quality: 90 })
  .toBuffer();
process.stdout.write(`A ${describeSize(SIZE)} JPEG of ${formatBytes(file.length)}. `);
try {
  await withLink(file, signal, async (link) => {
    await (await link(0.01)).arrayBuffer(); // Loads Node's HTTP client, which is no part of any time.
    await raceForRows(link, signal);
    await raceForFiles(link);
  });
} catch (error) {
  if (!signal.aborted) throw error;
  process.exitCode = ExitStatus.interrupted;
}
