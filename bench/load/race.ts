// The handler against ipx, which is built on sharp, over one origin.
import { readFileSync } from 'node:fs';
import { lowerQuartiles, repeat } from '../gauges.js';
import { inputPath } from '../inputs.js';
import { byClients, withChild } from './child.js';
import { compare, type Figures } from './compare.js';
import { startOrigin } from './origin.js';

const CLIENTS = 16;
const REQUESTS = 240;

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

  function againstIpx(title: string, measure: (get: Get, cpuMs: () => number) => Promise<Figures>): Promise<void> {
    return compare(title, 'ipx', (name) =>
      withChild(['build/bench/proxy.js', name, origin], async ({ url, megabytes, cpuMs }) => ({
        ...(await measure((path, side) => timed(url + ADDRESSES[name](origin, path, side)), cpuMs)),
        'peak MB': megabytes('peak'),
      })),
    );
  }

  for (const side of [400, 1600]) {
    await againstIpx(`A fast origin, ${CLIENTS} clients, ${side} px`, async (get, cpuMs) => {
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
  await againstIpx('An origin that takes a second for each file, one client, 1600 px', async (get) => {
    const { first, last } = lowerQuartiles(await repeat(5, () => get('0/slow', 1600)));
    return { 'first byte, ms': first, 'last byte, ms': last };
  });
}
