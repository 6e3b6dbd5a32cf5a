import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { constants, deflate } from 'node:zlib';
import type { ImageSource } from '../../producers/file-source.js';
import { ImageProducer } from '../../producers/image-producer.js';
import { Semaphore } from '../../src/async/semaphore.js';
import { prepareSource } from '../../src/bytes/byte-source.js';
import { SourceReader } from '../../src/bytes/source-reader.js';
import type { Size } from '../../src/pixels/geometry.js';
import type { ImageEvent, InitEvent } from '../../src/protocol/events.js';
import { events, takeHeader } from '../../src/protocol/iterate.js';
import { enforce, type Limits, resolveLimits } from '../../src/protocol/limits.js';
import { WIRE_HEADERS } from '../../src/wire/to-wire-stream.js';
import { writeWire } from '../../src/wire/write-wire.js';
import type { Decoder } from '../decoder-options.js';
import { slowStream } from '../throttle.js';
import type { Exchange } from './exchange.js';
import { busy } from './http-error.js';
import { Spool } from './spool.js';

export interface Capacity {
  /** Decodes at once, and the requests that may wait for a turn. */
  concurrency: number;
  queue: number;
}

export interface Query {
  fit?: Partial<Size>;
  rate?: number;
}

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

  sendUpload(exchange: Exchange, { fit, rate }: Query): Promise<void> {
    const { request } = exchange;
    enforce(this.#limits, 'maxBytes', Number(request.headers['content-length'] ?? 0));
    const open = (signal: AbortSignal): ImageSource => {
      const spool = new Spool(new SourceReader(prepareSource(request)(), this.#limits, signal), signal);
      return rate ? slowStream(Readable.from(spool, { objectMode: false }), rate) : spool;
    };
    return this.#decode(exchange, fit, open, sendWire);
  }

  sendHeader(exchange: Exchange): Promise<void> {
    return this.#decode(
      exchange,
      undefined,
      () => exchange.request,
      async (_, { width, height, info }) => exchange.sendJson({ width, height, ...info }),
    );
  }

  /** Holds a slot while `answer` runs. A failure before the header is thrown. */
  async #decode(
    exchange: Exchange,
    fit: Query['fit'],
    open: (signal: AbortSignal) => ImageSource,
    answer: (exchange: Exchange, init: InitEvent, rest: AsyncIterable<ImageEvent>) => Promise<void>,
  ): Promise<void> {
    if (this.#slots.free === 0 && this.#slots.waiting >= this.#queue)
      throw busy('The server is busy: try again shortly');
    await this.#slots.run(async () => {
      const done = new AbortController();
      try {
        const producer = new ImageProducer(open(done.signal), { ...this.#decoder, fit, signal: done.signal });
        const sequence = withReason(events(producer, { signal: exchange.signal }), exchange.signal);
        await answer(exchange, await takeHeader(sequence), sequence);
      } finally {
        done.abort();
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
