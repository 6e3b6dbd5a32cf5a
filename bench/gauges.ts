import { existsSync, readFileSync } from 'node:fs';
import { performance } from 'node:perf_hooks';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';

const CHUNK_BYTES = 65_536;

/** What some work took, in milliseconds. */
export interface Cost {
  wall: number;
  cpu: number;
  user: number;
  /** The time that the event loop was busy. */
  loop: number;
}

export async function costOf(work: () => Promise<unknown>): Promise<Cost> {
  const [start, usage, loop] = [performance.now(), process.cpuUsage(), performance.eventLoopUtilization()];
  await work();
  const { user, system } = process.cpuUsage(usage);
  return {
    wall: performance.now() - start,
    cpu: (user + system) / 1000,
    user: user / 1000,
    loop: performance.eventLoopUtilization(loop).active,
  };
}

/** `file` over a link that takes `ms` for it, however late its chunks are asked for. */
export async function* upload(file: Uint8Array, ms: number): AsyncGenerator<Uint8Array> {
  const start = performance.now();
  for (let at = 0; at < file.length; at += CHUNK_BYTES) {
    const due = start + ms * Math.min(1, (at + CHUNK_BYTES) / file.length);
    await (due > performance.now() ? sleep(Math.ceil(due - performance.now())) : nextTurn());
    yield file.subarray(at, at + CHUNK_BYTES);
  }
}

/** On Linux, maxRSS starts at the parent's. */
export function peakMb(): number {
  const status = existsSync('/proc/self/status') ? readFileSync('/proc/self/status', 'utf8') : '';
  return Number(/VmHWM:\s*(\d+)/.exec(status)?.[1] ?? process.resourceUsage().maxRSS) / 1024;
}

export async function repeat<T>(count: number, work: () => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  while (results.length < count) results.push(await work());
  return results;
}

/** For each figure, the value that `share` of the runs lie below. */
export function quantiles<Name extends string>(runs: Record<Name, number>[], share: number): Record<Name, number> {
  const quantile = (name: Name): number =>
    runs.map((run) => run[name]).sort((a, b) => a - b)[Math.floor(runs.length * share)];
  return Object.fromEntries(Object.keys(runs[0]).map((name) => [name, quantile(name as Name)])) as Record<Name, number>;
}

/** Noise only adds time, so the lower quartile is the steadiest figure. */
export function lowerQuartiles<Name extends string>(runs: Record<Name, number>[]): Record<Name, number> {
  return quantiles(runs, 1 / 4);
}
