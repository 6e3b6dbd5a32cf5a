import { frames, ImageProducer, probe, readImage, share } from 'rasterflow';
import { expect, test, vi } from 'vitest';
import { flipBook, longGif } from '../../support/builders/gif.js';
import { png } from '../../support/builders/png.js';
import { ABORTED, consumer, DONE, ERROR, expectSamePixels, Recorder, record } from '../../support/record.js';
import { metered, never, sleep, stalling } from '../../support/sources.js';

const still = png({ width: 300, height: 300, colorType: 3 });
const animation = flipBook(30, { duration: 40 });

function join(producer, recorder = new Recorder()) {
  producer.addConsumer(recorder);
  return recorder;
}

test('consumers that keep up get the calls of the source', async () => {
  const shared = share(new ImageProducer(animation));
  const recorders = [join(shared), join(shared), join(shared)];
  expect((await shared.startProduction()).status).toBe(DONE);
  const { calls, frames } = await record(animation);
  for (const recorder of recorders) expect(recorder).toMatchObject({ calls, frames, faults: [] });
});

test.each([still, animation])(
  'a late joiner gets the picture so far, and one after the end the final one (%#)',
  async (file) => {
    const stall = stalling(file, file.length >> 1);
    const shared = share(new ImageProducer(stall.source));
    const early = join(shared);
    const outcome = shared.startProduction();
    await vi.waitFor(() => expect(early.painted).toBeGreaterThan(0));
    const late = join(shared);
    await vi.waitFor(() => expect(late.rgba).toEqual(early.rgba));
    stall.resume();
    await outcome;
    const last = await record(shared);
    for (const recorder of [early, late, last]) {
      expect([recorder.status, recorder.faults]).toEqual([DONE, []]);
      expectSamePixels(recorder.rgba, (await record(file)).rgba);
    }
  },
);

test('a late joiner still gets a palette', async () => {
  const shared = share(new ImageProducer(still));
  await record(shared);
  expect((await readImage(shared)).image.getImageType()).toBe('Paletted8');
});

test('a slow consumer holds up nobody, and gets the first frame and merged updates', async () => {
  const shared = share(new ImageProducer(animation));
  const gate = {};
  gate.promise = new Promise((resolve) => Object.assign(gate, { resolve }));
  const slow = new Recorder();
  slow.init = (...args) => Recorder.prototype.init.apply(slow, args) ?? gate.promise;
  join(shared, slow);
  const fast = join(shared);
  const outcome = shared.startProduction();
  await vi.waitFor(() => expect(fast.status).toBe(DONE));
  gate.resolve();
  await outcome;
  expect(slow.frames).toEqual([fast.frames[0], { ...fast.frames[29], duration: 29 * 40 }]);
  expect([slow.status, slow.faults]).toEqual([DONE, []]);
});

test('an only consumer sets the pace, and misses nothing', async () => {
  const indices = [];
  for await (const { index } of frames(share(new ImageProducer(flipBook(5))))) indices.push(index, await sleep(3));
  expect(indices.filter(Number.isInteger)).toEqual([0, 1, 2, 3, 4]);
});

test('one that leaves, fails or hangs strands no other', async () => {
  const shared = share(new ImageProducer(metered(still).source));
  const [hanging, failing] = [
    consumer({ init: never }),
    consumer({ setColorModel: () => Promise.reject(new Error('full')) }),
  ];
  const stays = [hanging, failing, new Recorder()].map((each) => join(shared, each))[2];
  const outcome = shared.startProduction();
  await probe(shared);
  await vi.waitFor(() => expect(stays.status).toBe(DONE));
  shared.removeConsumer(hanging);
  expect(await outcome).toMatchObject({ status: DONE, consumerErrors: [{ consumer: failing }] });
});

test('the last to leave releases the source, which the next start produces again', async () => {
  const meter = metered(longGif());
  await probe(share(new ImageProducer(meter.source)));
  await vi.waitFor(() => expect(meter.released).toBe(true));
  const shared = share(new ImageProducer(animation));
  await probe(shared);
  expect((await record(shared)).frames).toHaveLength(30);
});

test('an error reaches late joiners after the pixels, and an abort even a stuck consumer', async () => {
  const cut = share(new ImageProducer(still.subarray(0, 50_000)));
  const [first, second] = [await record(cut), await record(cut)];
  expect([second.status, second.error.code, second.painted]).toEqual([ERROR, 'TRUNCATED', first.painted]);

  const aborted = share(new ImageProducer(still, { signal: AbortSignal.timeout(10) }));
  aborted.addConsumer(consumer({ init: never }));
  expect((await aborted.startProduction()).status).toBe(ABORTED);
});

test('after a missed frame, a slower consumer gets only whole frames', async () => {
  const shared = share(new ImageProducer(animation));
  const [, slower] = [2, 5].map((pause) => {
    const recorder = new Recorder();
    recorder.setPixelsByLongs = (...args) => Recorder.prototype.setPixelsByLongs.apply(recorder, args) ?? sleep(pause);
    return join(shared, recorder);
  });
  await shared.startProduction();
  const { frames } = await record(animation);
  expect(slower.frames.map(({ rgba }) => rgba)).toEqual(slower.frames.map(({ index }) => frames[index].rgba));
  expect(slower.frames.reduce((sum, { duration }) => sum + duration, 0)).toBe(30 * 40);
  expect(slower.rects.length).toBeLessThan(2 * slower.frames.length);
});

test('a consumer that takes the place of the last keeps a stream', async () => {
  const stall = stalling(still, 9000);
  const shared = share(new ImageProducer(stall.source));
  const first = join(shared);
  shared.startProduction();
  await vi.waitFor(() => expect(first.info).toBeDefined());
  shared.removeConsumer(first);
  const second = join(shared);
  stall.resume();
  await vi.waitFor(() => expect(second.status).toBe(DONE));
});
