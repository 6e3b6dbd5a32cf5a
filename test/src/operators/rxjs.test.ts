import { events, flip, fromEvents, ImageProducer, observe, observeProgress } from 'rasterflow';
import { finalize, firstValueFrom, lastValueFrom, NEVER, throwError, toArray } from 'rxjs';
import { expect, test, vi } from 'vitest';
import { flipBook, longGif } from '../../support/builders/gif.js';
import { transparentIndices } from '../../support/original-producer.js';
import { ABORTED, record } from '../../support/record.js';
import { chunked, metered } from '../../support/sources.js';

const file = flipBook(3);
const all = (observable) => lastValueFrom(observable.pipe(toArray()));
const types = async (producer) => (await all(observe(producer))).map(({ type }) => type).join(' ');

test('each subscription is a production', async () => {
  const producer = new ImageProducer(file);
  for (let i = 0; i < 2; i++) expect(await types(producer)).toBe('init pixels frame pixels frame pixels frame');
  expect(await types(transparentIndices())).toBe('init pixels');
});

test('a failure arrives as an ImageError', () =>
  expect(types(new ImageProducer(file.subarray(0, -30)))).rejects.toMatchObject({
    name: 'ImageError',
    code: 'TRUNCATED',
  }));

test('unsubscribing releases the source', async () => {
  const meter = metered(longGif());
  await firstValueFrom(observe(new ImageProducer(meter.source)));
  await vi.waitFor(() => expect(meter.released).toBe(true));
  expect(meter.read).toBeLessThan(700_000);
});

test('progress is observable, through operators too', async () => {
  const producer = new ImageProducer(chunked(file, [200])).pipe(flip());
  const progress = all(observeProgress(producer));
  await record(producer);
  expect((await progress).at(-1)).toMatchObject({ bytesRead: file.length, done: true });
  expect(await all(observeProgress(transparentIndices()))).toEqual([]);
});

test('events make the same image again', async () => {
  const { frames } = await record(file);
  const list = await all(observe(new ImageProducer(file)));
  for (const source of [observe(new ImageProducer(file)), events(new ImageProducer(file)), list]) {
    expect((await record(fromEvents(source))).frames).toEqual(frames);
  }
});

const init = { type: 'init', width: 2, height: 2 };
const pixel = { type: 'pixels', x: 0, y: 0, width: 1, height: 1, encoding: 'rgba', data: new Uint8Array(4) };

test.each([
  [[], /ended before init/],
  [[pixel], /before init/],
  [[init, init], /twice/],
  [[init, { ...pixel, x: 2 }], /not inside the 2×2/],
  [[init, { ...pixel, width: 2 }], /does not match/],
  [[init, { type: 'frame', index: 0, duration: -1 }], /lasts -1/],
  [[init, { type: 'paint' }], /type paint/],
])('wrong events %# are CORRUPT', async (list, message) =>
  expect((await record(fromEvents(list))).error).toMatchObject({
    code: 'CORRUPT',
    message: expect.stringMatching(message),
  }),
);

test('a failed Observable and a used iterator are SOURCE_FAILED', async () => {
  expect((await record(fromEvents(throwError(() => new Error('gone'))))).error.code).toBe('SOURCE_FAILED');
  const once = fromEvents([init].values());
  await record(once);
  expect((await record(once)).error.code).toBe('SOURCE_FAILED');
});

test('an abort unsubscribes', async () => {
  const left = vi.fn();
  const { status } = await record(fromEvents(NEVER.pipe(finalize(left)), { signal: AbortSignal.timeout(5) }));
  expect([status, left.mock.calls.length]).toEqual([ABORTED, 1]);
});

test('an abort releases an iterator that is waiting for a silent source', async () => {
  const cancel = vi.fn();
  const silent = events(new ImageProducer(new ReadableStream({ cancel })));
  await record(fromEvents(silent, { signal: AbortSignal.timeout(5) }));
  await vi.waitFor(() => expect(cancel).toHaveBeenCalled());
});
