// The handler against ipx, which is built on sharp, over one origin.
import { readFileSync } from 'node:fs';
import { lowerQuartiles, quantiles, repeat } from '../gauges.js';
import { inputPath } from '../inputs.js';
import { byClients, withChild } from './child.js';
import { startOrigin } from './origin.js';

const CLIENTS = 16;
const REQUESTS = 240;
const TURNS = 3;

type Figures = Record<string, number>;
type Get = (name: string, side: number) => Promise<{ first: number; last: number }>;

/** How each spells a JPEG that fits inside a square. */
const ADDRESSES = {
  rasterflow: (_origin, name, side) => `images/${name}?format=jpeg&fit=${side}x${side}`,
  ipx: (origin, name, side) => `s_${side}x${side},fit_inside,f_jpeg/${origin}${name}`,
} satisfies Record<string, (origin: string, name: string, side: number) => string>;

/** The milliseconds to the first and the last byte of the body. */
async function timed(url: string): ReturnType<Get> {
  const start = performance.now();
  const response = await fetch(url);
  if (!response.ok || !response.body) throw new Error(`${url} gave ${response.status}: ${await response.text()}`);
  let first = 0;
  for await (const _ of response.body) first ||= performance.now() - start;
  return { first, last: performance.now() - start };
}

export async function race(ownFiles: string[]): Promise<void> {
  const paths = ownFiles.length > 0 ? ownFiles : [await inputPath('12mp.jpg')];
  const origin = await startOrigin(paths.map((path) => readFileSync(path)));

  async function compare(title: string, measure: (get: Get, cpuMs: () => number) => Promise<Figures>): Promise<void> {
    const runs: Record<string, Figures[]> = { rasterflow: [], ipx: [] };
    // The two take turns, since a machine's speed drifts.
    for (const [name, addressOf] of Array.from({ length: TURNS }, () => Object.entries(ADDRESSES)).flat()) {
      const figures = await withChild(['build/bench/proxy.js', name, origin], async ({ url, megabytes, cpuMs }) => ({
        ...(await measure((path, side) => timed(url + addressOf(origin, path, side)), cpuMs)),
        'peak MB': megabytes('peak'),
      }));
      runs[name].push(figures);
    }
    const rows = { rasterflow: quantiles(runs.rasterflow, 0.5), ipx: quantiles(runs.ipx, 0.5) };
    const each = (value: (name: string) => number, digits: number): Figures =>
      Object.fromEntries(Object.keys(rows.ipx).map((name) => [name, Number(value(name).toFixed(digits))]));
    console.log(title);
    console.table({
      rasterflow: each((name) => rows.rasterflow[name], 1),
      ipx: each((name) => rows.ipx[name], 1),
      ratio: each((name) => rows.rasterflow[name] / rows.ipx[name], 2),
    });
  }

  for (const side of [400, 1600]) {
    await compare(`A fast origin, ${CLIENTS} clients, ${side} px`, async (get, cpuMs) => {
      const run = (count: number): Promise<void> =>
        byClients(CLIENTS, count, (n) => get(`${n % paths.length}/fast`, side));
      await run(4 * CLIENTS);
      const [start, used] = [performance.now(), cpuMs()];
      await run(REQUESTS);
      return {
        'requests/s': (1000 * REQUESTS) / (performance.now() - start),
        'CPU ms each': (cpuMs() - used) / REQUESTS,
      };
    });
  }
  await compare('An origin that takes a second for each file, one client, 1600 px', async (get) => {
    const { first, last } = lowerQuartiles(await repeat(5, () => get('0/slow', 1600)));
    return { 'first byte, ms': first, 'last byte, ms': last };
  });
}
