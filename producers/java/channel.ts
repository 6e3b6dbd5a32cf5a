import { setMaxListeners } from 'node:events';
import type { Readable, Writable } from 'node:stream';

import { ByteQueue } from '../../src/bytes/byte-queue.js';
import { concat, NO_BYTES, viewOf } from '../../src/bytes/bytes.js';

const HEAD_BYTES = 8;
const HANG_UP = -1;

/**
 * Many conversations over one pipe. A message is a conversation's number, a length and that many bytes; a length of
 * -1 hangs up. The two sides take turns, so one conversation never has more than a message in flight, nor blocks another.
 */
export class Channel {
  readonly #output: Writable;
  readonly #received = new ByteQueue();
  readonly #waiting = new Map<number, (message: Uint8Array | undefined) => void>();

  readonly #failed = new AbortController();

  constructor(input: Readable, output: Writable) {
    this.#output = output;
    setMaxListeners(0, this.signal);
    input.on('data', (bytes: Uint8Array) => this.#receive(bytes));
  }

  /** Aborts, with the error, when the channel fails. */
  get signal(): AbortSignal {
    return this.#failed.signal;
  }

  /** The answer to `message`, or `undefined` when either side has hung up. */
  async ask(conversation: number, message: Uint8Array): Promise<Uint8Array | undefined> {
    const answer = await new Promise<Uint8Array | undefined>((resolve) => {
      if (this.signal.aborted) return resolve(undefined);
      this.#waiting.set(conversation, resolve);
      this.#send(conversation, message.length, message);
    });
    if (!answer) this.signal.throwIfAborted();
    return answer;
  }

  hangUp(conversation: number): void {
    this.#send(conversation, HANG_UP, NO_BYTES);
    this.#answer(conversation, undefined);
  }

  /** Ends every conversation, now and later. */
  fail(error: Error): void {
    this.#failed.abort(error);
    for (const conversation of this.#waiting.keys()) this.#answer(conversation, undefined);
  }

  #send(conversation: number, length: number, message: Uint8Array): void {
    const bytes = concat([new Uint8Array(HEAD_BYTES), message]);
    viewOf(bytes).setInt32(0, conversation);
    viewOf(bytes).setInt32(4, length);
    if (!this.signal.aborted) this.#output.write(bytes);
  }

  #receive(bytes: Uint8Array): void {
    const received = this.#received;
    received.append(bytes);
    while (received.length >= HEAD_BYTES) {
      const head = viewOf(received.peek(HEAD_BYTES));
      const length = head.getInt32(4);
      if (received.length < HEAD_BYTES + length) return;
      received.take(HEAD_BYTES);
      this.#answer(head.getInt32(0), length < 0 ? undefined : received.take(length));
    }
  }

  #answer(conversation: number, message: Uint8Array | undefined): void {
    this.#waiting.get(conversation)?.(message);
    this.#waiting.delete(conversation);
  }
}
