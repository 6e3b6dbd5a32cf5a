import { ImageProducer, probe, readImage } from 'rasterflow';
import { expect, test, vi } from 'vitest';
import { png } from '../../support/builders/png.js';
import {
  ABORTED,
  consumer,
  DONE,
  ERROR,
  expectSamePixels,
  Recorder,
  record,
  sharpPixels,
} from '../../support/record.js';
import { chunked, metered, never, sleep, stalling } from '../../support/sources.js';

const small = png({ width: 20, height: 10 });

function producing(source, consumers, options) {
  const producer = new ImageProducer(source, options);
  for (const each of consumers) producer.addConsumer(each);
  return producer;
}

test('calls come in order, and each waits for the promise before it', async () => {
  const log = [];
  const slow = (name) => async () => {
    log.push(name);
    await sleep(2);
    log.push('done');
  };
  const waiter = consumer({
    init: slow('init'),
    setColorModel: slow('model'),
    setPixelsByLongs: slow('pixels'),
    complete: slow('end'),
  });
  expect(await producing(small, [waiter]).startProduction()).toEqual({
    status: DONE,
    warnings: [],
    consumerErrors: [],
  });
  expect(log.join(' ')).toBe('init done model done pixels done end done');
});

test('a waiting consumer stops the reading, and an abort ends the wait', async () => {
  const meter = metered(png({ width: 2000, height: 2000 }));
  const abort = new AbortController();
  const stuck = consumer({ setPixelsByLongs: vi.fn(never), complete: vi.fn(never) });
  const outcome = producing(meter.source, [stuck], { signal: abort.signal }).startProduction();
  await vi.waitFor(() => expect(stuck.setPixelsByLongs).toHaveBeenCalled(), 10_000);
  await sleep(100);
  expect(meter.read).toBeLessThan(4e6);
  abort.abort('why');
  expect(await outcome).toMatchObject({ status: ABORTED, error: { code: 'ABORTED', cause: 'why' } });
  expect(stuck.complete).toHaveBeenCalledOnce();
  await vi.waitFor(() => expect(meter.released).toBe(true));
});

test('a signal that has aborted gives only the last call', async () => {
  expect((await record(small, { signal: AbortSignal.abort() })).calls).toEqual(['end']);
});

test('consumers that throw, reject or hang do not harm the others', async () => {
  const error = new Error('disk full');
  const throwing = consumer({
    setPixelsByLongs() {
      throw error;
    },
    complete: vi.fn(),
  });
  const rejecting = consumer({ init: () => Promise.reject(error), complete: () => Promise.reject(error) });
  const hanging = consumer({
    init: () =>
      sleep(5)
        .then(() => producer.removeConsumer(hanging))
        .then(never),
    complete: vi.fn(),
  });
  const good = new Recorder();
  const producer = producing(small, [throwing, rejecting, hanging, good]);

  const { status, consumerErrors } = await producer.startProduction();
  expect([status, consumerErrors]).toEqual([
    DONE,
    [
      { consumer: rejecting, error },
      { consumer: throwing, error },
    ],
  ]);
  expect(throwing.complete).toHaveBeenCalledExactlyOnceWith(ERROR, producer, {
    error: expect.objectContaining({ code: 'CONSUMER_FAILED' }),
  });
  expect(hanging.complete).not.toHaveBeenCalled();
  expectSamePixels(good.rgba, await sharpPixels(small));
});

test('when the last consumer leaves, the production is ABORTED and the source released', async () => {
  const cancel = vi.fn();
  const stream = new ReadableStream({ start: (controller) => controller.enqueue(small.subarray(0, 100)), cancel });
  const leaver = consumer({ init: () => producer.removeConsumer(leaver), setColorModel: vi.fn() });
  const producer = producing(stream, [leaver]);
  expect((await producer.startProduction()).status).toBe(ABORTED);
  expect(leaver.setColorModel).not.toHaveBeenCalled();
  expect(cancel).toHaveBeenCalledOnce();
});

test('a consumer added twice is called once, and one added late waits for the next production', async () => {
  const [early, late] = [consumer({ init: vi.fn() }), new Recorder()];
  const producer = producing(small, [early, early, null]);
  const first = producer.startProduction();
  producer.addConsumer(late);
  await first;
  expect([early.init.mock.calls.length, late.calls]).toEqual([1, []]);
  await producer.startProduction();
  expect(late.status).toBe(DONE);
});

test('starting again during a production queues another for a newcomer', async () => {
  let second;
  const starter = consumer({
    init() {
      second ??= record(producer);
    },
  });
  const producer = producing(small, [starter]);
  await producer.startProduction();
  expect((await second).status).toBe(DONE);
});

test('helpers called in the same tick share one reading of a stream', async () => {
  const producer = new ImageProducer(chunked(small));
  const [header, { image }] = await Promise.all([probe(producer), readImage(producer)]);
  expect([header.width, image.getWidth()]).toEqual([20, 20]);
});

test('releasing the last reference aborts and disposes', async () => {
  const producer = producing(stalling(small, 50).source, [consumer()]);
  producer.acquire();
  const outcome = producer.startProduction();
  producer.release();
  expect((await outcome).status).toBe(ABORTED);
  expect(() => producer.addConsumer(consumer())).toThrow(expect.objectContaining({ name: 'DisposedException' }));
});
