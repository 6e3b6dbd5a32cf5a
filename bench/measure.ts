// One decoder on one file, in a process of its own, so that none inherits another's heap or garbage.
import { existsSync, readFileSync } from 'node:fs';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { setTimeout as sleep } from 'node:timers/promises';
import sharp from 'sharp';
import { DECODERS, type DecoderName, type Job } from './decoders.js';

export interface Task {
  decoder: DecoderName;
  job: Job;
  path: string;

  runs: number;
  atOnce: number;
}

/** Milliseconds, but for the memory. */
export interface Figures {
  peakMb: number;
  first?: number;
  whole?: number;
  cpu?: number;
  stall?: number;
  tail?: number;
}

const DOWNLOAD_MS = 1000;
const CHUNK_BYTES = 65_536;

const task: Task = JSON.parse(process.argv[2]);
const decode = await DECODERS[task.decoder](task.job, task.path);

function quantile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.floor(values.length * share)];
}

/** On Linux, maxRSS starts at the parent's. */
function peakMb(): number {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  return Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) / 1024;
}

async function run(file: Buffer): Promise<{ first: number; whole: number; cpu: number }> {
  const [start, usage] = [performance.now(), process.cpuUsage()];
  let first: number | undefined;
  function onPixels(): void {
    first ??= performance.now() - start;
  }
  await Promise.all(Array.from({ length: task.atOnce }, () => decode(file, onPixels)));
  const [whole, { user, system }] = [performance.now() - start, process.cpuUsage(usage)];
  return { first: first ?? whole, whole, cpu: (user + system) / 1000 };
}

async function longestStall(file: Buffer): Promise<number> {
  const delay = monitorEventLoopDelay({ resolution: 1 });
  delay.enable();
  await sleep(5);
  await run(file);
  await sleep(5);
  delay.disable();
  return delay.max / 1e6;
}

/** From when the link had the last byte, however late the decoder asks for it. */
async function tail(file: Buffer): Promise<number> {
  const start = performance.now();
  async function* download(): AsyncGenerator<Uint8Array> {
    for (let at = 0; at < file.length; at += CHUNK_BYTES) {
      const due = start + DOWNLOAD_MS * Math.min(1, (at + CHUNK_BYTES) / file.length);
      while (performance.now() < due) await sleep(due - performance.now());
      yield file.subarray(at, at + CHUNK_BYTES);
    }
  }
  await decode(download(), () => {});
  return performance.now() - start - DOWNLOAD_MS;
}

async function repeat<T>(count: number, work: () => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  while (results.length < count) results.push(await work());
  return results;
}

// The peak is that of a first decode from the path, before the file is held in memory.
await Promise.all(Array.from({ length: task.atOnce }, () => decode(task.path, () => {})));
const figures: Figures = { peakMb: peakMb() };

sharp.cache(false);
const file = readFileSync(task.path);
const runs = await repeat(task.runs, () => run(file));
// Noise only adds time, so the lower quartile is the steadiest figure.
for (const name of ['first', 'whole', 'cpu'] as const) {
  figures[name] = quantile(
    runs.map((each) => each[name]),
    0.25,
  );
}
const few = Math.min(task.runs, 3);
figures.stall = quantile(await repeat(few, () => longestStall(file)), 0.5);
if (task.atOnce === 1 && task.job === 'pixels') figures.tail = await tail(file);
console.log(JSON.stringify(figures));
