import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { constants, deflate } from 'node:zlib';
import type { ImageSource } from '../producers/file-source.js';
import type { ImageProducerOptions } from '../producers/image-producer.js';
import { ImageProducer } from '../producers/image-producer.js';
import { slowStream } from '../producers/throttle.js';
import { Semaphore } from '../src/async/semaphore.js';
import type { Size } from '../src/pixels/geometry.js';
import type { ImageEvent, InitEvent } from '../src/protocol/events.js';
import { events, takeHeader } from '../src/protocol/iterate.js';
import { enforce, type Limits, resolveLimits } from '../src/protocol/limits.js';
import { WIRE_HEADERS } from '../src/wire/to-wire-stream.js';
import { writeWire } from '../src/wire/write-wire.js';
import type { Exchange } from './exchange.js';
import { busy } from './http-error.js';
import { Spool } from './spool.js';

/** What holds for every image of one run. */
export type Decoder = Pick<ImageProducerOptions, 'limits' | 'formats'>;

export interface Capacity {
  /** Decodes at once, and the requests that may wait for a turn. */
  concurrency: number;
  queue: number;
}

export interface Query {
  fit?: Partial<Size>;
  rate?: number;
}

type Answer = (exchange: Exchange, init: InitEvent, rest: AsyncIterable<ImageEvent>) => Promise<void>;

/** On differences of pixels, run lengths alone compress about as well as a search for matches, and much faster. */
const deflateQuickly = (bytes: Uint8Array): Promise<Uint8Array> =>
  promisify(deflate)(bytes, { strategy: constants.Z_RLE, chunkSize: 256 * 1024 });

/** The server's work on images, a few at a time. */
export class Decoding {
  readonly #decoder: Decoder;
  readonly #limits: Limits;
  readonly #slots: Semaphore;
  readonly #queue: number;

  constructor(decoder: Decoder, { concurrency, queue }: Capacity) {
    this.#decoder = decoder;
    this.#limits = resolveLimits(decoder.limits);
    this.#slots = new Semaphore(concurrency);
    this.#queue = queue;
  }

  sendFile(exchange: Exchange, file: string | Uint8Array, { fit, rate }: Query): Promise<void> {
    const asStream = (): Readable => (typeof file === 'string' ? createReadStream(file) : Readable.from([file]));
    return this.#decode(exchange, fit, () => (rate ? slowStream(asStream(), rate) : file), sendWire);
  }

  sendUpload(exchange: Exchange, query: Query): Promise<void> {
    enforce(this.#limits, 'maxBytes', Number(exchange.request.headers['content-length'] ?? 0));
    return this.#decodeBody(exchange, query, sendWire);
  }

  sendHeader(exchange: Exchange): Promise<void> {
    return this.#decodeBody(exchange, {}, async (_, { width, height, info }) =>
      exchange.sendJson({ width, height, ...info }),
    );
  }

  /** The body is read even while it waits for its turn, or a client that has left would keep its place. */
  async #decodeBody(exchange: Exchange, { fit, rate }: Query, answer: Answer): Promise<void> {
    const done = new AbortController();
    const spool = new Spool(exchange.request, this.#limits, done.signal);
    const open = (): ImageSource => (rate ? slowStream(Readable.from(spool, { objectMode: false }), rate) : spool);
    await this.#decode(exchange, fit, open, answer).finally(() => done.abort());
  }

  /** Holds a slot while `answer` runs. A failure before the header is thrown. */
  async #decode(exchange: Exchange, fit: Query['fit'], open: () => ImageSource, answer: Answer): Promise<void> {
    if (this.#slots.free === 0 && this.#slots.waiting >= this.#queue) {
      throw busy('The server is busy: try again shortly');
    }
    await this.#slots.run(async () => {
      const producer = new ImageProducer(open(), { ...this.#decoder, fit });
      try {
        const sequence = withReason(events(producer, { signal: exchange.signal }), exchange.signal);
        await answer(exchange, await takeHeader(sequence), sequence);
      } finally {
        producer.dispose();
      }
    }, exchange.signal);
  }
}

/** An abort for the deadline is a `TIMEOUT`. */
async function* withReason(sequence: AsyncIterable<ImageEvent>, signal: AbortSignal): AsyncGenerator<ImageEvent> {
  try {
    yield* sequence;
  } catch (error) {
    signal.throwIfAborted();
    throw error;
  }
}

function sendWire(exchange: Exchange, init: InitEvent, rest: AsyncIterable<ImageEvent>): Promise<void> {
  async function* all(): AsyncGenerator<ImageEvent> {
    yield init;
    yield* rest;
  }
  return exchange.stream(WIRE_HEADERS, writeWire(all(), deflateQuickly));
}
