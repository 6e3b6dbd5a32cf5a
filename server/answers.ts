// From a source to a response: the header alone, the wire format or an ordinary image.

import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { constants, deflate } from 'node:zlib';
import { encoderFor } from '../consumers/output/choose-encoder.js';
import { type FormatFor, startEncoding } from '../consumers/output/encoding.js';
import { inOrder } from '../consumers/output/in-order.js';
import type { EncodeOptions } from '../consumers/output/options.js';
import { probe } from '../consumers/probe.js';
import type { ImageSource } from '../producers/file-source.js';
import { ImageProducer } from '../producers/image-producer.js';
import { slowStream } from '../producers/throttle.js';
import { prepended } from '../src/async/prepended.js';
import { quietly } from '../src/async/promises.js';
import { streamOf } from '../src/bytes/stream-of.js';
import type { InitEvent } from '../src/protocol/events.js';
import { events, takeHeader } from '../src/protocol/iterate.js';
import type { Producer } from '../src/protocol/producer.js';
import { WIRE_HEADERS } from '../src/wire/to-wire-stream.js';
import { writeWire } from '../src/wire/write-wire.js';
import { firstThatHolds } from './auto-format.js';
import type { Job } from './job.js';
import type { Query } from './query.js';
import { json, NO_SNIFF } from './router.js';

/** A body is made this far ahead of its reader, so that most images free their place however slow the client is. */
const AHEAD_BYTES = 256 * 1024;

/** An image's status waits this long for its first bytes, so that a failure before them is an error with a message. */
const STATUS_DELAY_MS = 1000;

/** On differences of pixels, run lengths alone compress about as well as a search for matches, and much faster. */
const deflateQuickly = (bytes: Uint8Array): Promise<Uint8Array> =>
  promisify(deflate)(bytes, { strategy: constants.Z_RLE, chunkSize: 256 * 1024 });

type Fields = Record<string, string>;

function producerOf(
  { settings, signal }: Job,
  source: ImageSource,
  { operators = [], rate }: Partial<Query> = {},
): Producer {
  const { limits, formats } = settings;
  const decoder = new ImageProducer(rate ? slowStream(source, rate) : source, { limits, formats, signal });
  return decoder.pipe(...operators);
}

export async function answerHeader(job: Job, source: ImageSource): Promise<Response> {
  return finished(job, json(await probe(producerOf(job, source))));
}

/** `caching` is for an ordinary image. The wire format is never kept, since a failure travels inside it. */
export async function answerImage(
  job: Job,
  source: ImageSource,
  query: Query,
  caching: () => Fields,
): Promise<Response> {
  const producer = producerOf(job, source, query);
  const { encoding, auto = [] } = query;
  const formatFor: FormatFor = (init) => firstThatHolds(auto, init, encoding?.animated);
  if (job.request.method === 'HEAD') {
    const { width, height, ...info } = await probe(producer);
    const init: InitEvent = { type: 'init', width, height, info };
    const type =
      encoding && `image/${encoderFor(init, { ...encoding, format: encoding.format ?? formatFor(init) }).name}`;
    return finished(job, respond(null, type ? { ...caching(), 'content-type': type } : WIRE_HEADERS));
  }
  return encoding ? answerEncoded(job, producer, encoding, formatFor, caching) : answerWire(job, producer);
}

export function answerUnchanged(job: Job, caching: Fields): Response {
  return finished(job, respond(null, caching, 304));
}

async function answerWire(job: Job, producer: Producer): Promise<Response> {
  const sequence = job.explaining(events(producer));
  const records = writeWire(prepended(await takeHeader(sequence), sequence), deflateQuickly);
  return respond(bodyOf(job, records), WIRE_HEADERS);
}

async function answerEncoded(
  job: Job,
  producer: Producer,
  encoding: EncodeOptions,
  formatFor: FormatFor,
  caching: () => Fields,
): Promise<Response> {
  const { facts, parts } = await startEncoding(producer, encoding, job.signal, formatFor);
  const file = job.explaining(inOrder(parts));
  const first = file.next();
  await Promise.race([first, sleep(STATUS_DELAY_MS, undefined, { ref: false })]);
  return respond(bodyOf(job, resumed(first, file)), { ...caching(), 'content-type': facts.mediaType });
}

/** All of `chunks`, whose `first` has been asked for. */
async function* resumed(
  first: Promise<IteratorResult<Uint8Array>>,
  chunks: AsyncGenerator<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  try {
    const { done, value } = await first;
    if (!done) yield* prepended(value, chunks);
  } finally {
    await chunks.return(undefined);
  }
}

function respond(body: ReadableStream | null, headers: Fields, status = 200): Response {
  return new Response(body, { status, headers: { ...headers, ...NO_SNIFF } });
}

function finished(job: Job, response: Response): Response {
  job.end();
  return response;
}

/** The job ends when the chunks run out, fail or are cancelled. */
function bodyOf(job: Job, chunks: AsyncGenerator<Uint8Array>): ReadableStream<Uint8Array> {
  function release(): void {
    job.end();
    quietly(() => chunks.return(undefined));
  }
  return streamOf({ next: () => chunks.next(), release }, AHEAD_BYTES);
}
