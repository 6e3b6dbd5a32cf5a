import { onTestFinished, vi } from 'vitest';
import { Pool, threads } from '../../src/threads/pool.js';
import { Thread } from '../../src/threads/thread.js';

/** Until the test ends, even the smallest work goes to a new pool of `mostThreads`. With 0 it stays in place. */
export function usePool(mostThreads) {
  const pool = new Pool({ leastPixels: 0, pixelsBeforeThreads: 0, mostThreads });
  vi.spyOn(threads, 'tryToOpen').mockImplementation((...args) => pool.tryToOpen(...args));
  return watchThreads();
}

/** The workers that start until the test ends, the tasks that threads take, and the pixels that they now hold. */
export function watchThreads() {
  const workers = [];
  const note = (worker) => workers.push(worker);
  process.on('worker', note);
  const { mock } = vi.spyOn(Thread.prototype, 'open').mockClear();
  onTestFinished(async () => {
    process.off('worker', note);
    vi.restoreAllMocks();
    await Promise.all(workers.map((worker) => worker.terminate()));
  });
  return {
    workers,
    tasks: () => mock.calls.filter((_, i) => mock.settledResults[i].type === 'fulfilled').map(([task]) => task),
    load: () => [...new Set(mock.contexts)].reduce((sum, { load }) => sum + load, 0),
  };
}
