import { ImageProducer, play } from 'rasterflow';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { flipBook, gif } from '../../support/builders/gif.js';
import { ABORTED, DONE, expectSamePixels, FRAME, Recorder } from '../../support/record.js';
import { chunked, sleep, stalling } from '../../support/sources.js';

beforeEach(() => vi.useFakeTimers());
afterEach(() => vi.useRealTimers());

/** Moves the fake clock in small steps, with real turns of the event loop for the decoder before each. */
async function advance(ms) {
  for (let left = ms; left >= 0; left -= 10) {
    for (let turn = 0; turn < 5; turn++) await sleep(0);
    await vi.advanceTimersByTimeAsync(Math.min(10, left));
  }
}

function watch(source, options, onFrame = () => {}) {
  const player = play(new ImageProducer(source), options);
  const start = performance.now();
  const times = [];
  const recorder = new Recorder();
  const complete = recorder.complete.bind(recorder);
  recorder.complete = (status, ...rest) => {
    complete(status, ...rest);
    if (status !== FRAME) return;
    times.push(performance.now() - start);
    return onFrame();
  };
  player.addConsumer(recorder);
  return { player, recorder, times, outcome: player.startProduction() };
}

test('loops a one-shot stream as the file says, and shows 10 ms as 100', async () => {
  const frames = [
    { width: 2, height: 2, duration: 30 },
    { width: 4, height: 4, duration: 10, seed: 5 },
  ];
  const { times, recorder, outcome } = watch(chunked(gif({ width: 4, height: 4, frames, repeats: 1 })));
  await advance(270);
  expect([times, (await outcome).status]).toEqual([[0, 30, 130, 160], DONE]);
  expectSamePixels(recorder.frames[2].rgba, recorder.frames[0].rgba);
});

test('does not drift when its consumer takes time', async () => {
  const { times, player } = watch(
    flipBook(3, { repeats: 0 }),
    {},
    () => new Promise((resolve) => setTimeout(resolve, 25)),
  );
  await advance(400);
  player.stop();
  expect(times).toEqual(Array.from({ length: 11 }, (_, i) => 40 * i));
});

test('waits for late bytes, and keeps the durations after them', async () => {
  const stall = stalling(flipBook(3), flipBook(1).length + 20);
  const { times } = watch(stall.source);
  await advance(200);
  stall.resume();
  await advance(100);
  expect(times).toEqual([0, 200, 240]);
});

test('pauses, resumes and stops', async () => {
  const { times, player, outcome } = watch(flipBook(2, { repeats: 0 }));
  await advance(10);
  player.pause();
  await advance(100);
  player.resume();
  await advance(40);
  player.stop();
  expect([times, (await outcome).status, vi.getTimerCount()]).toEqual([[0, 140], ABORTED, 0]);
});

test('past its memory limit it decodes again, which a stream cannot', async () => {
  const file = flipBook(2, { repeats: 1 });
  const [buffer, stream] = [watch(file, { maxKeptBytes: 100 }), watch(chunked(file), { maxKeptBytes: 100 })];
  await advance(170);
  expect([buffer.times, stream.times]).toEqual([
    [0, 40, 80, 120],
    [0, 40],
  ]);
  expect((await stream.outcome).error).toMatchObject({
    code: 'LIMIT_EXCEEDED',
    message: expect.stringContaining('maxKeptBytes'),
  });
});
