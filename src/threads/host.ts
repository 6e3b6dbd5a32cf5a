import { recycle } from '../pixels/recycle.js';
import { ImageError, messageOf } from '../protocol/errors.js';
import { movedIn, type Reply, type Request } from './messages.js';
import { type Closable, invoke, type Task } from './task.js';

/** A generator's turn ends after this long, or with this much to send, so that other images get theirs. */
const TURN_MS = 8;
const TURN_BYTES = 2 << 20;

interface Guest {
  work: Closable;
  /** The generator that has yet to end. */
  running?: Generator;
  /** The arguments of the latest call, which are the thread's own copies. */
  args: unknown[];
}

/** The inside of a thread: it holds the objects of many images, and runs one turn of one at a time. */
export class Host {
  readonly #tasks: Map<string, Task<unknown[], Closable>>;
  readonly #guests = new Map<number, Guest>();

  constructor(tasks: Task<unknown[], Closable>[]) {
    this.#tasks = new Map(tasks.map((task) => [task.name, task]));
  }

  answer(request: Request): Reply | undefined {
    const guest = this.#guests.get(request.id);
    if (request.type === 'close') {
      this.#guests.delete(request.id);
      return guest && void guest.work.close();
    }
    const reply: Reply = { values: [] };
    try {
      if (request.type === 'open') reply.end = { result: this.#open(request) };
      else if (guest) takeTurn(guest, request, reply);
    } catch (error) {
      reply.failure = { message: messageOf(error), code: error instanceof ImageError ? error.code : undefined };
    }
    if (guest && (reply.end || reply.failure)) for (const array of movedIn(guest.args)) recycle(array);
    return reply;
  }

  #open({ id, task, args }: Request & { type: 'open' }): boolean {
    const known = this.#tasks.get(task);
    if (!known) throw new Error(`The threads lack the task ${task}`);
    const work = known.open(...args);
    if (work) this.#guests.set(id, { work, args: [] });
    return work !== undefined;
  }
}

function takeTurn(guest: Guest, request: Request, reply: Reply): void {
  if ('method' in request) {
    guest.args = request.args;
    const result = invoke(guest.work, request.method, request.args);
    if (request.type === 'stream') guest.running = result as Generator;
    else reply.end = { result };
  }
  const deadline = performance.now() + TURN_MS;
  for (let bytes = 0; !reply.end && bytes < TURN_BYTES && performance.now() < deadline; ) {
    const { done, value } = (guest.running as Generator).next();
    if (done) reply.end = { result: value };
    else if (value !== undefined) reply.values.push(value);
    for (const array of movedIn(value)) bytes += array.byteLength;
  }
}
