import { ignore } from '../async/promises.js';
import { ImageError, messageOf } from '../protocol/errors.js';
import { buffersIn, type Reply, type Request, withCopies } from './messages.js';
import type { Handle } from './task.js';

const IDLE_MS = 10_000;

/** What is used of Node's `Worker`. */
export interface NodeWorker {
  on(event: 'message', listener: (reply: Reply) => void): unknown;
  on(event: 'error' | 'exit', listener: (cause: unknown) => void): unknown;
  postMessage(request: Request, moved: ArrayBuffer[]): void;
  ref(): void;
  unref(): void;
  terminate(): Promise<unknown>;
}

/** The outside of a thread. It keeps the process alive only while it owes a reply, and goes when it is idle. */
export class Thread {
  /** The pixels of the images that it holds. */
  load = 0;
  hasReplied = false;
  /** Set once the thread is gone. */
  failure: ImageError | undefined;
  readonly #worker: NodeWorker;
  readonly #waiting: { resolve(reply: Reply): void; reject(error: unknown): void }[] = [];
  readonly #loads = new Map<number, number>();
  /** Frees the object of a user that was dropped before its end. */
  readonly #forgotten = new FinalizationRegistry<number>((id) => this.#close(id));
  #lastId = 0;
  #idleTimer: NodeJS.Timeout | undefined;

  constructor(worker: NodeWorker) {
    this.#worker = worker;
    worker.on('message', (reply) => {
      this.hasReplied = true;
      this.#waiting.shift()?.resolve(reply);
      if (this.#waiting.length === 0) worker.unref();
    });
    worker.on('error', (cause) => this.#end(messageOf(cause), cause));
    worker.on('exit', (code) => this.#end(`it ended with the code ${code}`));
  }

  /** `undefined` if the task cannot run. */
  async open(task: string, args: unknown[], load: number): Promise<Handle | undefined> {
    const id = ++this.#lastId;
    clearTimeout(this.#idleTimer);
    this.#loads.set(id, load);
    this.load += load;
    const handle: Handle = {
      call: (method, ...args) => this.#ask({ type: 'call', id, method, args }).then(resultOf),
      stream: (method, ...args) => this.#stream({ type: 'stream', id, method, args }),
      close: () => this.#close(id),
    };
    let isOpen = false;
    try {
      isOpen = resultOf(await this.#ask({ type: 'open', id, task, args })) === true;
    } finally {
      if (isOpen) this.#forgotten.register(handle, id);
      else this.#close(id);
    }
    return isOpen ? handle : undefined;
  }

  /** The next turn is asked for before the values of this one are given, and no sooner. That is the backpressure. */
  async *#stream(request: Request): AsyncGenerator<unknown, unknown> {
    for (let reply = await this.#ask(request); ; ) {
      const next = reply.end || reply.failure ? undefined : this.#ask({ type: 'resume', id: request.id });
      next?.catch(ignore);
      for (const value of reply.values) yield value;
      if (!next) return resultOf(reply);
      reply = await next;
    }
  }

  #ask(request: Request): Promise<Reply> {
    return new Promise((resolve, reject) => {
      if (this.failure) throw this.failure;
      if (!this.#loads.has(request.id)) throw new Error('The work has been closed');
      const message = withCopies(request);
      this.#worker.postMessage(message, buffersIn(message));
      if (this.#waiting.push({ resolve, reject }) === 1) this.#worker.ref();
    });
  }

  #close(id: number): void {
    this.load -= this.#loads.get(id) ?? 0;
    if (!this.#loads.delete(id) || this.failure) return;
    this.#worker.postMessage({ type: 'close', id }, []);
    if (this.#loads.size === 0) this.#idleTimer = setTimeout(() => this.#end('it was idle'), IDLE_MS).unref();
  }

  #end(reason: string, cause?: unknown): void {
    // Neither the file nor its source is at fault, so it is the application's side that failed.
    this.failure ??= new ImageError('CONSUMER_FAILED', `The image's thread stopped: ${reason}`, { cause });
    for (const { reject } of this.#waiting.splice(0)) reject(this.failure);
    this.#worker.terminate();
  }
}

function resultOf({ end, failure }: Reply): unknown {
  if (failure) throw failure.code ? new ImageError(failure.code, failure.message) : new Error(failure.message);
  return end?.result;
}
