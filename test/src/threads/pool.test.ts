import { Worker } from 'node:worker_threads';
import { ImageProducer } from 'rasterflow';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { tileDecoding } from '../../../producers/formats/heic/tile-decoder.js';
import { Pool } from '../../../src/threads/pool.js';
import { mostThreads } from '../../../src/threads/spawn.js';
import { gif } from '../../support/builders/gif.js';
import { picture } from '../../support/builders/pictures.js';
import { png } from '../../support/builders/png.js';
import { ABORTED, consumer, DONE, ERROR, record } from '../../support/record.js';
import { metered, never, sleep, stalling } from '../../support/sources.js';
import { usePool, watchThreads } from '../../support/threads.js';

const size = { width: 640, height: 480 };
const FILES = { jpeg: await picture(size.width, size.height).jpeg().toBuffer(), png: png(size), gif: gif(size) };
const { rgba } = await record(FILES.jpeg);

async function expectSound(production = record(FILES.jpeg)) {
  const got = await production;
  expect([got.status, got.rgba.equals(rgba)]).toEqual([DONE, true]);
}

/** Replaces parts of the modules that the pool takes from `process`. */
function stubModules(stubs) {
  const real = process.getBuiltinModule;
  vi.spyOn(process, 'getBuiltinModule').mockImplementation((name) => stubs[name] ?? real(name));
}
const cores = (count) => ({ os: { availableParallelism: () => count } });

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllEnvs();
});

describe('a consumer that waits', () => {
  /** Starts a production whose consumer waits at its first pixels, until `resume`. */
  async function held(source) {
    const [producer, hold] = [new ImageProducer(source), { rows: 0 }];
    const resumed = new Promise((resolve) => {
      hold.resume = resolve;
    });
    const take = (_x, _y, _width, height) => {
      hold.rows += height;
      return resumed;
    };
    producer.addConsumer(consumer({ setPixelsByLongs: take, setPixelsByBytes: take }));
    hold.outcome = producer.startProduction();
    await vi.waitUntil(() => hold.rows > 0, 10_000);
    return hold;
  }

  test('stops the thread after a few turns, and leaves it to other images', async () => {
    const flat = picture(8, 8).resize(5000, 5000).jpeg();
    const { workers } = usePool(1);
    const hold = await held(await flat.toBuffer());
    let bytes = 0;
    workers[0].on('message', ({ values }) => {
      for (const { data } of values) bytes += data.byteLength;
    });
    await sleep(300);
    expect(bytes).toBeLessThan(4 << 20);
    await expectSound();
    hold.resume();
    expect([(await hold.outcome).status, hold.rows, workers.length]).toEqual([DONE, 5000, 1]);
  });

  test('holds the source back', async () => {
    const file = png({ width: 2000, height: 3000 });
    const [meter, { tasks }] = [metered(file), usePool(1)];
    const hold = await held(meter.source);
    await sleep(300);
    expect([tasks(), meter.read < file.length / 2]).toEqual([['png'], true]);
    hold.resume();
    expect((await hold.outcome).status).toBe(DONE);
  });
});

describe.each(Object.entries(FILES))('an abort of a %s frees the image and leaves the thread', (_name, file) => {
  test.each([
    ['its source', () => stalling(file, file.length >> 1).source, () => {}],
    ['its consumer', () => file, never],
  ])('while it waits for %s', async (_cause, sourceOf, wait) => {
    const [{ workers, load }, stop, take] = [usePool(1), new AbortController(), vi.fn(wait)];
    const producer = new ImageProducer(sourceOf(), { signal: stop.signal });
    producer.addConsumer(consumer({ setPixelsByLongs: take, setPixelsByBytes: take }));
    const outcome = producer.startProduction();
    await vi.waitUntil(() => take.mock.calls.length > 0, 10_000);
    expect(load()).toBeGreaterThan(0);
    stop.abort();
    expect((await outcome).status).toBe(ABORTED);
    await vi.waitUntil(() => load() === 0);
    await expectSound();
    expect(workers.length).toBe(1);
  });
});

test.each(Object.entries(FILES))('a thread that dies fails its %s, and no other image', async (_name, file) => {
  stubModules(cores(2));
  const { workers, tasks } = usePool(2);
  const stalls = [file, FILES.jpeg].map((bytes) => stalling(bytes, bytes.length >> 1));
  const hit = record(stalls[0].source);
  await vi.waitUntil(() => tasks().length === 1, 10_000);
  const spared = record(stalls[1].source);
  await vi.waitUntil(() => tasks().length === 2, 10_000);
  await workers[0].terminate();
  for (const stall of stalls) stall.resume();
  expect(await hit).toMatchObject({ status: ERROR, error: { code: 'CONSUMER_FAILED' } });
  await expectSound(spared);
  await expectSound();
  expect(tasks().length).toBe(3);
});

test.each([
  [
    'is refused',
    () => {
      throw new Error('No threads are allowed');
    },
  ],
  ['fails as it starts', () => new Worker('throw new Error("No memory")', { eval: true })],
])('if a thread %s, the work is done in place, and no other is tried', async (_name, start) => {
  const Failing = vi.fn(function construct() {
    return start();
  });
  stubModules({ worker_threads: { Worker: Failing } });
  const { tasks } = usePool(2);
  await expectSound();
  await expectSound();
  expect([Failing.mock.calls.length, tasks()]).toEqual([1, []]);
});

test.each([
  ['small frames never get a thread', { pixels: 99 }, [0, 0, 0, 0, 0]],
  ['the first work stays in place', { pixels: 100 }, [0, 0, 0, 1, 2]],
  ['a stream gets a thread sooner', { pixels: 100, isStreamed: true }, [1, 2, 3, 4, 5]],
])('%s', async (_name, load, wanted) => {
  const [pool, { tasks }] = [new Pool({ leastPixels: 100, pixelsBeforeThreads: 400 }), watchThreads()];
  for (const count of wanted) {
    (await pool.open(tileDecoding, [''], load)).close();
    expect(tasks().length).toBe(count);
  }
});

describe('RASTERFLOW_THREADS', () => {
  test.each([
    [undefined, 4, 4],
    [undefined, 32, 8],
    ['', 4, 4],
    ['0', 4, 0],
    ['2', 4, 2],
    ['12', 32, 12],
    ['12', 4, 4],
  ])('of %j on %i cores allows %i', (setting, count, wanted) => {
    vi.stubEnv('RASTERFLOW_THREADS', setting);
    stubModules(cores(count));
    expect(mostThreads()).toBe(wanted);
  });

  test('is ignored with a warning if it is no whole number', () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    vi.stubEnv('RASTERFLOW_THREADS', 'many');
    stubModules(cores(4));
    expect([mostThreads(), warn.mock.calls]).toEqual([4, [[expect.stringContaining('"many"')]]]);
  });

  test.each([0, 1])('of %i is the number of threads that many images get', async (count) => {
    vi.stubEnv('RASTERFLOW_THREADS', String(count));
    const { workers } = usePool(8);
    await Promise.all([1, 2, 3].map(() => expectSound()));
    expect(workers.length).toBe(count);
  });
});
