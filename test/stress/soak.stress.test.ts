import { getEventListeners } from 'node:events';
import { createReadStream, readdirSync, writeFileSync } from 'node:fs';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import {
  events,
  flip,
  ImageProducer,
  probe,
  readImage,
  resize,
  runSinks,
  share,
  statistics,
  toWireStream,
  WireProducer,
} from 'rasterflow';
import { expect, test } from 'vitest';
import { random } from '../support/builders/pictures.js';
import { scratch } from '../support/files.js';
import { consumer } from '../support/record.js';
import { chunked, never, sleep, stalling } from '../support/sources.js';
import { SPECIMENS } from './specimens.js';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');
const files = ['jpeg', 'png', 'apng', 'gif', 'webp', 'bmp', 'tiff'].flatMap((format) => SPECIMENS[format]);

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

test('5,000 mixed productions, with aborts and failures, leave nothing behind', async () => {
  const [next, path, lasting] = [random(5), scratch(), new AbortController()];
  const pick = (list) => list[next(list.length)];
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
  const uses = [
    (producer) => produce(producer),
    (producer) => produce(producer, { setColorModel: () => Promise.reject(new Error('full')) }),
    (producer) => Promise.all([produce(producer, { init: never }), sleep(1).then(() => producer.dispose())]),
    (producer) => readImage(share(producer.pipe(flip(), resize({ width: 9 })))),
    (producer) => runSinks(producer, { probe, statistics }),
    (producer) => events(producer, { signal: AbortSignal.timeout(2) }).next(),
    (producer) => produce(new WireProducer(toWireStream(producer), { signal: lasting.signal })),
  ];
  const endings = new Set();
  async function run(count) {
    for (let done = 0; done < count; done += 5) {
      const batch = Array.from({ length: 5 }, async () => {
        const producer = new ImageProducer(pick(sources)(next(files.length)), {
          signal: lasting.signal,
          limits: { idleTimeoutMs: 20 },
        });
        const result = await pick(uses)(producer).catch((error) => ({ error }));
        endings.add(result.error?.code);
      });
      await Promise.all(batch);
    }
    return resting();
  }

  const [early, late] = [await run(1500), await run(3500)];
  console.table({ early, late });
  expect([...endings]).toEqual(expect.arrayContaining([undefined, 'TRUNCATED', 'TIMEOUT', 'SOURCE_FAILED', 'ABORTED']));
  expect([late.files, late.timers <= early.timers, getEventListeners(lasting.signal, 'abort')]).toEqual([
    early.files,
    true,
    [],
  ]);
  expect(late.liveMb - early.liveMb).toBeLessThan(3);
  expect(late.residentMb / early.residentMb).toBeLessThan(1.3);
});
