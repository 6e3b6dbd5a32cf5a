import { setTimeout as sleep } from 'node:timers/promises';
import { abortable, ignore, LONGEST_TIMER_MS, onAbort, quietly } from '../src/async/promises.js';
import { streamOf } from '../src/bytes/stream-of.js';
import { ImageError, messageOf } from '../src/protocol/errors.js';
import type { ImageStore } from './store.js';

/** The longest wait for a store to give up a save, and then again for it to remove a key. */
const CLEAN_UP_MS = 30_000;

/** A file in a store. */
export interface StoredFile {
  key: string;
  mediaType: string;
  bytes: number;
}

/** Saves that stay only if all do. The first failure stops the others. */
export class Batch {
  readonly #store: ImageStore;
  readonly #idleTimeoutMs: number;
  readonly #failed = new AbortController();
  /** The store's own promise for each key. */
  readonly #saves = new Map<string, Promise<void>>();

  constructor(store: ImageStore, idleTimeoutMs: number) {
    this.#store = store;
    this.#idleTimeoutMs = Math.min(idleTimeoutMs, LONGEST_TIMER_MS);
  }

  /** Aborts with the first failure. */
  get signal(): AbortSignal {
    return this.#failed.signal;
  }

  /** Notes a failure, and throws the first. */
  readonly fail = (error: unknown): never => {
    this.#failed.abort(error);
    throw this.signal.reason;
  };

  async save(key: string, mediaType: string, chunks: AsyncIterator<Uint8Array>): Promise<StoredFile> {
    const { signal } = this;
    const file = { key, mediaType, bytes: 0 };
    const failure = (cause: unknown): ImageError =>
      new ImageError('CONSUMER_FAILED', `The store failed to save ${key}: ${messageOf(cause)}`, { cause });
    let [isRead, isOver] = [false, false];
    let timer: NodeJS.Timeout | undefined;
    // The time that the store waits for us is not its silence.
    const awaitStore = (): void => {
      const silence = `it was silent for ${this.#idleTimeoutMs} ms (limits.idleTimeoutMs)`;
      if (!isOver) timer = setTimeout(() => this.#failed.abort(failure(silence)), this.#idleTimeoutMs);
    };
    const next = async (): Promise<IteratorResult<Uint8Array>> => {
      clearTimeout(timer);
      const result = await abortable(chunks.next(), signal).catch(this.fail);
      isRead = result.done === true;
      file.bytes += result.value?.length ?? 0;
      awaitStore();
      return result;
    };
    try {
      signal.throwIfAborted();
      awaitStore();
      const saving = (async () => this.#store.save(key, streamOf({ next, release: ignore }), { mediaType, signal }))();
      this.#saves.set(key, saving);
      await abortable(saving, signal).catch((cause: unknown) => this.fail(failure(cause)));
      return isRead ? file : this.fail(failure('it ended before the last byte'));
    } finally {
      isOver = true;
      clearTimeout(timer);
      quietly(() => chunks.return?.());
    }
  }

  /** After a failure: removes every key whose save began, and returns those that the store would not remove. */
  async rollBack(): Promise<string[]> {
    const left = await Promise.all(
      Array.from(this.#saves, async ([key, saving]) => ((await this.#undo(key, saving)) ? [] : [key])),
    );
    return left.flat();
  }

  async #undo(key: string, saving: Promise<void>): Promise<boolean> {
    const remove = async (): Promise<void> => this.#store.remove(key);
    const settled = saving.catch(ignore);
    // A save that outlasts the wait may still land.
    if (!(await this.#succeedsInTime(settled))) quietly(() => settled.then(remove));
    return this.#succeedsInTime(remove());
  }

  async #succeedsInTime(work: Promise<void>): Promise<boolean> {
    const done = new AbortController();
    const late = sleep(Math.min(this.#idleTimeoutMs, CLEAN_UP_MS), false, { signal: done.signal });
    return Promise.race([work.then(() => true), late])
      .catch(() => false)
      .finally(() => done.abort());
  }

  /** Has `signal` fail the batch. Returns the way to stop that. */
  obey(signal: AbortSignal | undefined, reason: () => unknown): () => void {
    return onAbort(signal, () => this.#failed.abort(reason()));
  }
}
