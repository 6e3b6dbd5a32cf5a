import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { Notifier, onAbort } from '../src/async/promises.js';
import { ImageError } from '../src/protocol/errors.js';
import { toHttpError } from './http-error.js';

/** Past the deadline, what leaves within this time still goes out: the error that says so. */
const LAST_WORDS_MS = 50;

/** A slow reader shows that it is alive with each piece of this size. */
const PIECE_BYTES = 64 * 1024;

export interface Timeouts {
  /** For the whole request, from its headers to the last byte of the answer. */
  deadline: number;
  /** For a client that neither reads nor sends. */
  sendTimeout: number;
}

/** One request and its answer, under the deadline and the watch for a client that has stopped reading. */
export class Exchange {
  readonly request: IncomingMessage;
  readonly #response: ServerResponse;
  readonly #timeouts: Timeouts;
  readonly #stop = new AbortController();
  readonly #changed = new Notifier();

  constructor(request: IncomingMessage, response: ServerResponse, timeouts: Timeouts) {
    this.request = request;
    this.#response = response;
    this.#timeouts = timeouts;
    const { socket } = request;
    const deadline = setTimeout(() => {
      this.#stop.abort(new ImageError('TIMEOUT', `The request took more than ${timeouts.deadline} ms (--deadline)`));
      // The rest of a refused upload is discarded, so that a client that reads only afterwards gets its answer.
      if (response.writableFinished) socket.destroy();
    }, timeouts.deadline).unref();
    const left = (): void => this.#stop.abort(new ImageError('ABORTED', 'The client left'));
    const over = (): void => {
      clearTimeout(deadline);
      socket.off('close', over);
      left();
    };
    socket.once('close', over);
    response.once('close', () => (request.complete ? over() : request.once('end', over)));
    for (const event of ['drain', 'finish']) response.on(event, () => this.#changed.notify());
    onAbort(this.signal, () => this.#changed.notify());
    response.setHeader('x-content-type-options', 'nosniff');
  }

  /** Aborts, with an `ImageError`, at the deadline or when the client leaves. */
  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  send(status: number, headers: OutgoingHttpHeaders, body: string | Uint8Array): void {
    this.#response.writeHead(status, { ...headers, 'content-length': Buffer.byteLength(body) }).write(body);
  }

  sendJson(value: unknown, status = 200, headers: OutgoingHttpHeaders = {}): void {
    this.send(
      status,
      { ...headers, 'content-type': 'application/json', 'cache-control': 'no-store' },
      `${JSON.stringify(value)}\n`,
    );
  }

  sendError(error: unknown): void {
    const { status, code, message, headers } = toHttpError(error);
    if (this.#response.headersSent) this.#response.destroy();
    else this.sendJson({ error: { code, message } }, status, headers);
  }

  /** Sends the chunks at the client's pace. */
  async stream(headers: OutgoingHttpHeaders, chunks: AsyncIterable<Uint8Array>): Promise<void> {
    this.#response.writeHead(200, headers);
    if (this.request.method === 'HEAD') return;
    for await (const chunk of chunks) {
      for (let at = 0; at < chunk.length; at += PIECE_BYTES) {
        if (!this.#response.write(chunk.subarray(at, at + PIECE_BYTES))) {
          await this.#until(() => !this.#response.writableNeedDrain);
        }
        if (this.#response.destroyed) return;
      }
    }
  }

  /** Resolves to whether the whole answer has left. */
  async end(): Promise<boolean> {
    if (this.#response.destroyed) return false;
    const { socket, complete } = this.request;
    // Node closes both directions after the last answer. With the upload still coming that is a reset, which can
    // overtake the answer, so only our direction closes.
    if (!complete && !this.signal.aborted) {
      socket.destroySoon = () => void socket.end().setTimeout(this.#timeouts.sendTimeout);
    }
    if (!complete && this.signal.aborted) this.#response.once('finish', () => socket.destroySoon());
    this.#response.end();
    this.request.resume();
    return this.#until(() => this.#response.writableFinished);
  }

  /** A client that is still sending may not have begun to read, so its bytes count as a sign of life. */
  async #until(sent: () => boolean): Promise<boolean> {
    const { socket } = this.request;
    let { bytesRead } = socket;
    let stalled = false;
    const watch = setInterval(() => {
      // An answer has no socket while it waits behind another on the same connection.
      stalled = socket.bytesRead === bytesRead && this.#response.socket !== null;
      bytesRead = socket.bytesRead;
      this.#changed.notify();
    }, this.#timeouts.sendTimeout);
    while (!sent() && !stalled && !this.signal.aborted) await this.#changed.wait();
    if (!sent() && !stalled && !socket.destroyed) await sleep(LAST_WORDS_MS);
    clearInterval(watch);
    if (sent()) return true;
    this.#response.destroy();
    return false;
  }
}
