// One decoder on one file, in a process of its own, so that none inherits another's heap or garbage.
import { readFileSync } from 'node:fs';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { DECODERS, type DecoderName, type Result } from './decoders.js';
import { type Cost, costOf, lowerQuartiles, peakMb, repeat, upload } from './gauges.js';

export interface Task {
  decoder: DecoderName;
  result: Result;
  path: string;
  runs: number;
  atOnce: number;
}

/** Milliseconds, but for the memory. */
export interface Figures extends Cost {
  first: number;
  stall: number;
  tail?: number;
  peakMb: number;
}

const DOWNLOAD_MS = 1000;

const task: Task = JSON.parse(process.argv[2]);
const decode = await DECODERS[task.decoder](task.result, task.path);
const decodeAll = (source: string | Buffer, onPixels = (): void => {}): Promise<unknown> =>
  Promise.all(Array.from({ length: task.atOnce }, () => decode(source, onPixels)));

async function run(file: Buffer): Promise<Cost & { first: number }> {
  const start = performance.now();
  let first: number | undefined;
  const cost = await costOf(() =>
    decodeAll(file, () => {
      first ??= performance.now() - start;
    }),
  );
  return { ...cost, first: first ?? cost.wall };
}

async function longestStall(file: Buffer): Promise<{ stall: number }> {
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  await sleep(5);
  await decodeAll(file);
  await sleep(5);
  delay.disable();
  return { stall: delay.max / 1e6 };
}

async function afterLastByte(file: Buffer): Promise<{ tail: number }> {
  const { wall } = await costOf(() => decode(upload(file, DOWNLOAD_MS), () => {}));
  return { tail: wall - DOWNLOAD_MS };
}

// The peak is that of a first decode from the path, before the file is held in memory.
await decodeAll(task.path);
const peak = peakMb();

sharp.cache(false);
const file = readFileSync(task.path);
const few = Math.min(task.runs, 3);
const figures: Figures = {
  peakMb: peak,
  ...lowerQuartiles(await repeat(task.runs, () => run(file))),
  ...lowerQuartiles(await repeat(few, () => longestStall(file))),
  ...(task.atOnce === 1 &&
    task.result === 'pixels' &&
    lowerQuartiles(await repeat(Math.min(few, 2), () => afterLastByte(file)))),
};
console.log(JSON.stringify(figures));
