import { ignore, Notifier } from './promises.js';

/**
 * Maps `inputs` with up to `depth` calls of `work` in flight. Each result is yielded in order as soon as it is
 * ready, even while `inputs` is waiting, and a failure of `inputs` comes after the results before it.
 */
export async function* mapAhead<T, R>(
  inputs: AsyncIterable<T>,
  depth: number,
  work: (input: T) => Promise<R>,
): AsyncGenerator<R> {
  const results: Promise<R>[] = [];
  const changed = new Notifier();
  let feeding = true;
  let wanted = true;

  async function feed(): Promise<void> {
    try {
      for await (const input of inputs) {
        if (!wanted) return;
        const result = work(input);
        result.catch(ignore); // It is thrown when its turn comes.
        results.push(result);
        changed.notify();
        while (wanted && results.length >= depth) await changed.wait();
        if (!wanted) return;
      }
    } finally {
      feeding = false;
      changed.notify();
    }
  }

  const fed = feed();
  fed.catch(ignore);
  try {
    while (feeding || results.length > 0) {
      if (results.length === 0) {
        await changed.wait();
        continue;
      }
      const result = await results[0];
      results.shift();
      changed.notify();
      yield result;
    }
    await fed;
  } finally {
    wanted = false;
    changed.notify();
  }
}
