import { getEventListeners } from 'node:events';
import { createReadStream, readdirSync, writeFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import {
  defaultFormats,
  encodeImage,
  events,
  flip,
  folderStore,
  ImageProducer,
  probe,
  readImage,
  resize,
  rotate,
  runSinks,
  share,
  statistics,
  storeImage,
  thumbHash,
  toImageResponse,
  toWireStream,
  WireProducer,
  writeImage,
} from 'rasterflow';
import { heicFormat } from 'rasterflow/heic';
import { createImageHandler } from 'rasterflow/server';
import { expect, onTestFinished, test, vi } from 'vitest';
import { Pool, threads } from '../../src/threads/pool.js';
import { tiledHeic } from '../support/builders/heic.js';
import { random } from '../support/builders/pictures.js';
import { scratch } from '../support/files.js';
import { heicFile } from '../support/heic/files.js';
import { consumer } from '../support/record.js';
import { chunked, never, sleep, stalling } from '../support/sources.js';
import { SPECIMENS } from './specimens.js';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');
const SCALE = Number(process.env.SOAK ?? 1);
const files = ['jpeg', 'png', 'apng', 'gif', 'webp', 'bmp', 'tiff', 'heic'].flatMap((format) => SPECIMENS[format]);
const manyTiles = tiledHeic([heicFile('ramp')], 64, 512, 512);
const SOURCE_FAULTS = ['TRUNCATED', 'TIMEOUT', 'SOURCE_FAILED', 'UNSUPPORTED_FORMAT', 'CORRUPT'];
const formats = [...defaultFormats, heicFormat];
const limits = { idleTimeoutMs: 20 };
const next = random(5);
const pick = (list) => list[next(list.length)];
const anyFormat = () => pick(['jpeg', 'png', 'apng', 'webp', 'gif', 'avif', 'tiff']);

function produce(producer, methods) {
  producer.addConsumer(consumer(methods));
  return producer.startProduction();
}

async function resting() {
  for (let i = 0; i < 3; i++) collectGarbage(await sleep(50));
  const { heapUsed, external, rss } = process.memoryUsage();
  const timers = process.getActiveResourcesInfo().filter((name) => name === 'Timeout').length;
  return {
    liveMb: (heapUsed + external) / 2 ** 20,
    residentMb: rss / 2 ** 20,
    timers,
    files: readdirSync('/proc/self/fd').length,
  };
}

/** Runs `count` uses of sources that are whole, cut, silent or missing, and checks that nothing is left. */
async function soak(count, usesWith) {
  const [path, lasting] = [scratch(), new AbortController()];
  for (const [i, file] of files.entries()) writeFileSync(path(String(i)), file);
  const sources = [
    (i) => files[i],
    (i) => path(String(i)),
    (i) => createReadStream(path(String(i))),
    (i) => chunked(files[i], [500]),
    (i) => files[i].subarray(0, next(files[i].length)),
    (i) => stalling(files[i], next(files[i].length)).source,
    () => path('missing'),
  ];
  const { signal } = lasting;
  const source = () => pick(sources)(next(files.length));
  const uses = usesWith({ source, open: () => new ImageProducer(source(), { signal, limits, formats }), signal, path });
  const endings = new Set();
  async function run(times) {
    for (let done = 0; done < times; done += 5) {
      const batch = Array.from({ length: 5 }, () => pick(uses)().catch((error) => ({ error })));
      for (const result of await Promise.all(batch)) endings.add(result?.error && (result.error.code ?? result.error));
    }
    // HEIC's threads hold files, so all of them are awake for each count.
    await readImage(new ImageProducer(manyTiles, { formats }));
    return resting();
  }

  const [early, late] = [await run(0.3 * SCALE * count), await run(0.7 * SCALE * count)];
  console.table({ early, late });
  expect([late.files, late.timers <= early.timers, getEventListeners(signal, 'abort')]).toEqual([
    early.files,
    true,
    [],
  ]);
  expect(readdirSync(path()).filter((name) => name.endsWith('.tmp'))).toEqual([]);
  expect(late.liveMb - early.liveMb).toBeLessThan(3);
  expect(late.residentMb / early.residentMb).toBeLessThan(1.3);
  return [...endings];
}

test('mixed productions, with aborts and failures, leave nothing behind', { timeout: SCALE * 300_000 }, async () => {
  const endings = await soak(5000, ({ open, signal }) =>
    [
      (producer) => produce(producer),
      (producer) => produce(producer, { setColorModel: () => Promise.reject(new Error('full')) }),
      (producer) => Promise.all([produce(producer, { init: never }), sleep(1).then(() => producer.dispose())]),
      (producer) => readImage(share(producer.pipe(flip(), resize({ width: 9 })))),
      (producer) => runSinks(producer, { probe, statistics }),
      (producer) => events(producer, { signal: AbortSignal.timeout(2) }).next(),
      (producer) => produce(new WireProducer(toWireStream(producer), { signal })),
    ].map((use) => () => use(open())),
  );
  expect(endings).toEqual(expect.arrayContaining([undefined, 'TRUNCATED', 'TIMEOUT', 'SOURCE_FAILED', 'ABORTED']));
});

test('resizing and encoding leave nothing behind', { timeout: SCALE * 300_000 }, async () => {
  const shape = () => resize({ width: 1 + next(50), height: 1 + next(50), fit: pick(['cover', 'contain', 'inside']) });
  const endings = await soak(2000, ({ open, path }) => [
    () => encodeImage(open().pipe(rotate(90), shape()), { format: anyFormat(), effort: 1, keepMetadata: true }),
    () => writeImage(open().pipe(shape()), path('out'), { format: anyFormat(), effort: 1 }),
    async () => (await toImageResponse(open(), { format: anyFormat(), effort: 1 })).body.cancel(),
    () => runSinks(open(), { thumbHash, file: (image) => encodeImage(image.pipe(shape()), { format: 'png' }) }),
  ]);
  expect(endings).toEqual(expect.arrayContaining([undefined, 'TRUNCATED', 'TIMEOUT']));
  expect(endings.filter((ending) => ending && !SOURCE_FAULTS.includes(ending))).toEqual([]);
});

test('the handler leaves nothing behind, and gets all its places back', { timeout: SCALE * 300_000 }, async () => {
  const statuses = new Set();
  const log = vi.spyOn(console, 'error').mockImplementation(() => log.mockClear());
  await soak(2000, ({ source }) => {
    // Each batch fills the places exactly, so one that is lost makes a 503.
    const handle = createImageHandler({ load: source, limits, formats, concurrency: 5, queue: 0 });
    async function ask(path, init) {
      const query = pick(['', '?format=auto&cover=20', '?format=webp&fit=9', '?format=png&contain=50']);
      const response = await handle(new Request(`http://localhost/${path}${query}`, init));
      statuses.add(response.status);
      return response;
    }
    return [
      async () => (await ask('images/a')).arrayBuffer(),
      async () => (await ask('images/a')).body.cancel(),
      async () => (await ask('images/a', { signal: AbortSignal.timeout(2) })).arrayBuffer(),
      () => ask('images/a', { method: 'HEAD' }),
      async () => (await ask('decode', { method: 'POST', body: pick(files) })).arrayBuffer(),
    ];
  });
  expect([...statuses]).toEqual(expect.arrayContaining([200, 404, 422, 504]));
  expect([...statuses].filter((status) => status === 500 || status === 503)).toEqual([]);
});

test('storing, with all work in threads, leaves nothing behind', { timeout: SCALE * 300_000 }, async () => {
  const pool = new Pool({ leastPixels: 0, pixelsBeforeThreads: 0 });
  const opening = vi.spyOn(threads, 'tryToOpen').mockImplementation((...args) => {
    opening.mockClear();
    return pool.tryToOpen(...args);
  });
  onTestFinished(() => opening.mockRestore());
  const folder = scratch()();
  const store = folderStore(folder);
  const variants = { same: { width: 20, effort: 1 }, square: { width: 9, height: 9, fit: 'cover', format: 'webp' } };
  async function storeAndRemove(source, signal) {
    const image = await storeImage(source, { store, variants, formats, signal, limits: { idleTimeoutMs: 250 } });
    await Promise.all([image.original, ...Object.values(image.variants)].map(({ key }) => store.remove(key)));
  }
  const endings = await soak(300, ({ source, signal }) => [
    () => storeAndRemove(source(), signal),
    () => storeAndRemove(source(), AbortSignal.timeout(next(20))),
  ]);
  expect(endings).toEqual(expect.arrayContaining([undefined, 'TRUNCATED', 'TIMEOUT', 'SOURCE_FAILED']));
  expect(readdirSync(folder)).toEqual([]);
});
