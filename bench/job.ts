// One side of one whole job, from an upload to files, in a process of its own that has warmed up.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sharp, { type CreateRaw } from 'sharp';
import { type Cost, costOf, lowerQuartiles, peakMb, repeat, upload } from './gauges.js';

export interface JobTask {
  side: 'rasterflow' | 'sharp';
  path: string;
  /** The side of the box that each file fits inside. */
  sizes: number[];
  extension: string;
  uploadMs: number;
  runs: number;
}

export interface JobFigures extends Cost {
  /** From the last byte to the last file. */
  wait: number;
  peakMb: number;
}

const WARM_UP_RUNS = 3;

const { side, path, sizes, extension, uploadMs, runs }: JobTask = JSON.parse(process.argv[2]);
const file = readFileSync(path);
const folder = mkdtempSync(join(tmpdir(), 'rasterflow-bench-'));
const outputOf = (size: number): string => join(folder, `${size}.${extension}`);
const boxOf = (size: number) => ({ width: size, height: size, fit: 'inside' }) as const;

const isHeic = /\.hei[cf]$/i.test(path);

/** sharp reads no HEIC, so services give it what one call of libheif-js makes. That ignores the profile. */
async function withLibheif(heic: Buffer): Promise<{ data: Uint8ClampedArray; raw: CreateRaw }> {
  const { HeifDecoder } = createRequire(import.meta.url)('libheif-js/wasm-bundle');
  const [image] = new HeifDecoder().decode(heic);
  const [width, height] = [image.get_width(), image.get_height()];
  const data = new Uint8ClampedArray(4 * width * height);
  await new Promise((done) => image.display({ data, width, height }, done));
  image.free();
  return { data, raw: { width, height, channels: 4 } };
}

const SIDES = {
  async rasterflow(source: AsyncIterable<Uint8Array>): Promise<void> {
    const { defaultFormats, ImageProducer, resize, writeImage } = await import('rasterflow');
    const formats = isHeic ? [(await import('rasterflow/heic')).heicFormat] : defaultFormats;
    const producer = new ImageProducer(source, { formats });
    await Promise.all(sizes.map((size) => writeImage(producer.pipe(resize(boxOf(size))), outputOf(size))));
  },

  async sharp(source: AsyncIterable<Uint8Array>): Promise<void> {
    const chunks: Uint8Array[] = [];
    for await (const chunk of source) chunks.push(chunk);
    const whole = Buffer.concat(chunks);
    const { data, raw } = isHeic ? await withLibheif(whole) : { data: whole, raw: undefined };
    const options = extension === 'webp' ? { animated: true } : { autoOrient: true, ...(raw && { raw }) };
    await Promise.all(sizes.map((size) => sharp(data, options).resize(boxOf(size)).toFile(outputOf(size))));
  },
};

const run = (): Promise<Cost> => costOf(() => SIDES[side](upload(file, uploadMs)));
await repeat(Math.min(WARM_UP_RUNS, runs - 1), run);
const cost = lowerQuartiles(await repeat(runs, run));
rmSync(folder, { recursive: true });
console.log(JSON.stringify({ ...cost, wait: cost.wall - uploadMs, peakMb: peakMb() } satisfies JobFigures));
