import sharp from 'sharp';
import { rgbaToThumbHash } from 'thumbhash';
import { encodeImage } from '../../consumers/encode-image.js';
import { thumbHash } from '../../consumers/thumb-hash.js';
import { ImageProducer } from '../../producers/image-producer.js';
import { resize } from '../../src/operators/resize.js';
import { type Link, printRow } from './link.js';

const SECONDS = 1;
const WARM_UP_SECONDS = 0.3;
const WIDTHS = [1600, 400];

const JOBS: Record<string, (upload: AsyncIterable<Uint8Array>) => Promise<unknown>> = {
  rasterflow(upload) {
    const image = new ImageProducer(upload);
    const files = WIDTHS.map((width) => encodeImage(image.pipe(resize({ width })), { format: 'jpeg' }));
    return Promise.all([thumbHash(image), ...files]);
  },
  async 'sharp alone'(upload) {
    const chunks: Uint8Array[] = [];
    for await (const chunk of upload) chunks.push(chunk);
    const image = sharp(Buffer.concat(chunks));
    const small = image.clone().resize(100).ensureAlpha().raw().toBuffer({ resolveWithObject: true });
    const files = WIDTHS.map((width) => image.clone().resize(width).jpeg().toBuffer());
    return Promise.all([small.then(({ data, info }) => rgbaToThumbHash(info.width, info.height, data)), ...files]);
  },
};

/** The two take turns, each after a run that warms it up. */
export async function raceForFiles(link: Link): Promise<void> {
  console.log(`\nJPEGs of ${WIDTHS.join(' and ')} px and a placeholder, from an upload that takes a second:`);
  printRow('', 'after the last byte', 'CPU time');
  for (const [name, job] of Object.entries(JOBS)) {
    let lastByte = 0;
    async function* upload(seconds: number): AsyncGenerator<Uint8Array> {
      yield* (await link(seconds)).body ?? [];
      lastByte = performance.now();
    }
    await job(upload(WARM_UP_SECONDS));
    const before = process.cpuUsage();
    await job(upload(SECONDS));
    const { user, system } = process.cpuUsage(before);
    printRow(name, performance.now() - lastByte, (user + system) / 1000);
  }
}
