// One side of one whole job, from an upload to files, in a process of its own that has warmed up.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import sharp from 'sharp';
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

const SIDES = {
  async rasterflow(source: AsyncIterable<Uint8Array>): Promise<void> {
    const { ImageProducer, resize, writeImage } = await import('rasterflow');
    const producer = new ImageProducer(source);
    await Promise.all(sizes.map((size) => writeImage(producer.pipe(resize(boxOf(size))), outputOf(size))));
  },

  async sharp(source: AsyncIterable<Uint8Array>): Promise<void> {
    const chunks: Uint8Array[] = [];
    for await (const chunk of source) chunks.push(chunk);
    const whole = Buffer.concat(chunks);
    const options = extension === 'webp' ? { animated: true } : { autoOrient: true };
    await Promise.all(sizes.map((size) => sharp(whole, options).resize(boxOf(size)).toFile(outputOf(size))));
  },
};

const run = (): Promise<Cost> => costOf(() => SIDES[side](upload(file, uploadMs)));
await repeat(Math.min(WARM_UP_RUNS, runs - 1), run);
const cost = lowerQuartiles(await repeat(runs, run));
rmSync(folder, { recursive: true });
console.log(JSON.stringify({ ...cost, wait: cost.wall - uploadMs, peakMb: peakMb() } satisfies JobFigures));
