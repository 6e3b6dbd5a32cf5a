import { InPlace } from './in-place.js';
import { loadSpawner, mostThreads } from './spawn.js';
import type { Closable, Handle, Offloaded, Task } from './task.js';
import { type NodeWorker, Thread } from './thread.js';

/** How long no thread is tried, after one could not start. */
const REFUSAL_MS = 60_000;

/** How much work a task's object will get. */
export interface Load {
  /** In one frame. */
  pixels: number;
  isAnimated?: boolean;
  /** Whether the bytes come over a link, whose wait hides the start of a thread. */
  isStreamed?: boolean;
}

/** How long an animation is taken to be. Only its end tells. */
const TYPICAL_FRAMES = 32;
const STREAMED_SHARE = 1 / 4;

export interface PoolRules {
  /** The work on a smaller frame costs less than its messages would. */
  leastPixels: number;
  /** No thread is started before the work of the whole process has come to this. */
  pixelsBeforeThreads: number;
  mostThreads?: number;
}

/** Chooses where a task runs: in the thread with the least load, in a new one, or in place. */
export class Pool {
  readonly #rules: PoolRules;
  #threads: Thread[] = [];
  #size: number | undefined;
  #spawn: (() => NodeWorker) | undefined;
  #pixelsSoFar = 0;
  #refusedUntil = 0;

  constructor(rules: PoolRules) {
    this.#rules = rules;
  }

  /** The most threads that it will have. */
  get size(): number {
    this.#size ??= Math.min(mostThreads(), this.#rules.mostThreads ?? Infinity);
    return this.#size;
  }

  /** `undefined` if the task cannot run. */
  async tryToOpen<Args extends unknown[], Work extends Closable>(
    task: Task<Args, Work>,
    args: NoInfer<Args>,
    { pixels, isAnimated, isStreamed }: Load,
  ): Promise<Offloaded<Work> | undefined> {
    const load = pixels * (isAnimated ? TYPICAL_FRAMES : 1);
    const { leastPixels, pixelsBeforeThreads } = this.#rules;
    if (pixels >= leastPixels) this.#pixelsSoFar += load;
    const isDue = this.#pixelsSoFar >= pixelsBeforeThreads * (isStreamed ? STREAMED_SHARE : 1);
    const isWorthIt = pixels >= leastPixels && isDue && this.size > 0;
    const handle = (isWorthIt && (await this.#openInThread(task.name, args, load))) || openInPlace(task, args);
    return handle as Offloaded<Work> | undefined;
  }

  /** For a task that runs anywhere. */
  open<Args extends unknown[], Work extends Closable>(
    task: Task<Args, Work> & { open(...args: Args): Work },
    args: NoInfer<Args>,
    load: Load,
  ): Promise<Offloaded<Work>> {
    return this.tryToOpen(task, args, load) as Promise<Offloaded<Work>>;
  }

  async #openInThread(task: string, args: unknown[], load: number): Promise<Handle | undefined> {
    let thread: Thread | undefined;
    try {
      this.#spawn ??= await loadSpawner();
      thread = this.#choose(this.#spawn);
      return await thread?.open(task, args, load);
    } catch (error) {
      if (thread && error !== thread.failure) throw error;
      if (!thread?.hasReplied) this.#refusedUntil = performance.now() + REFUSAL_MS;
      return undefined;
    }
  }

  #choose(spawn: () => NodeWorker): Thread | undefined {
    this.#threads = this.#threads.filter(({ failure }) => !failure);
    const [least] = this.#threads.toSorted((a, b) => a.load - b.load);
    const mayStart = this.#threads.length < this.size && performance.now() >= this.#refusedUntil;
    if (least?.load === 0 || !mayStart) return least;
    this.#threads.push(new Thread(spawn()));
    return this.#threads.at(-1);
  }
}

function openInPlace<Args extends unknown[]>(task: Task<Args, Closable>, args: Args): Handle | undefined {
  const work = task.open(...args);
  return work && new InPlace(work);
}

/** Starting a thread costs about as much as a large photo does, so a program that reads one file starts none. */
export const threads = new Pool({ leastPixels: 100_000, pixelsBeforeThreads: 13_000_000 });
