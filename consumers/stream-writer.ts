import { finished, type Writable } from 'node:stream';
import { abortable } from '../src/async/promises.js';
import { IllegalArgumentException } from '../src/connection/exceptions.js';

/** Writes to a Node stream by promises, one write at a time, which is its backpressure. */
export class StreamWriter {
  readonly #stream: Writable;
  readonly #closed = new AbortController();

  constructor(stream: Writable) {
    if (typeof stream?.write !== 'function') {
      throw new IllegalArgumentException('The output must be a Node Writable; writeImage takes a path', null, 1);
    }
    this.#stream = stream;
    finished(stream, { readable: false }, (error) => error && this.#closed.abort(error));
  }

  /** Aborts, with the error, when the stream fails or closes early. */
  get signal(): AbortSignal {
    return this.#closed.signal;
  }

  write(bytes: Uint8Array): Promise<void> {
    return this.#call((done) => this.#stream.write(bytes, done));
  }

  /** The process's own output stays open, as with `pipe`. */
  async end(last?: Uint8Array): Promise<void> {
    if (last) await this.write(last);
    if (this.#stream !== process.stdout && this.#stream !== process.stderr) {
      await this.#call((done) => this.#stream.end(done));
    }
  }

  #call(start: (done: (error?: Error | null) => void) => void): Promise<void> {
    const done = new Promise<void>((resolve, reject) => start((error) => (error ? reject(error) : resolve())));
    return abortable(done, this.signal);
  }
}
