import { timeSliced } from '../async/time-slice.js';
import { type ByteSource, isResponse, prepareSource } from '../bytes/byte-source.js';
import type { OpenSource } from '../bytes/open-source.js';
import { SourceReader } from '../bytes/source-reader.js';
import { checked } from '../protocol/checked.js';
import { ImageError, isErrorCode } from '../protocol/errors.js';
import { EventProducer, type ProducerOptions } from '../protocol/event-producer.js';
import type { ImageEvent } from '../protocol/events.js';
import { type Limits, resolveLimits } from '../protocol/limits.js';
import type { ProductionControl } from '../protocol/production.js';
import { readWire } from './read-wire.js';
import { decodeText, MAX_BODY_BYTES } from './records.js';

/**
 * Makes the calls that a wire stream carries. It trusts nothing in it: the limits and error codes are those of a file.
 *
 * @example
 * const producer = new WireProducer(await fetch('/images/photo.tiff'));
 */
export class WireProducer extends EventProducer {
  readonly #source: ByteSource;
  readonly #open: () => OpenSource;
  readonly #limits: Limits;

  constructor(source: ByteSource, { signal, limits }: ProducerOptions = {}) {
    super(signal);
    this.#source = source;
    this.#open = prepareSource(source);
    this.#limits = resolveLimits(limits);
  }

  /** @internal */
  protected async *produce({ signal }: ProductionControl): AsyncGenerator<ImageEvent> {
    const refusal =
      isResponse(this.#source) && !this.#source.ok && (await refusalOf(this.#source, this.#limits, signal));
    if (refusal) throw refusal;
    const reader = new SourceReader(this.#open(), this.#limits, signal, (progress) => this.reportProgress(progress));
    reader.startReadingAhead();
    yield* timeSliced(checked(readWire(reader, this.#limits), this.#limits));
    yield* reader.finish();
  }
}

/** What `rasterflow serve` answers to a failure before the header: the error that the decoder had. */
async function refusalOf(response: Response, limits: Limits, signal: AbortSignal): Promise<ImageError | undefined> {
  if (!response.body || response.bodyUsed || !response.headers.get('content-type')?.includes('json')) return undefined;
  const reader = new SourceReader(prepareSource(response.body)(), limits, signal);
  const status = `The server answered ${response.status}`;
  try {
    await reader.request(MAX_BODY_BYTES);
    const { code, message } = JSON.parse(decodeText(reader.peek(MAX_BODY_BYTES))).error as Record<string, unknown>;
    if (isErrorCode(code)) return new ImageError(code, String(message), { cause: response });
    return new ImageError('SOURCE_FAILED', typeof message === 'string' ? `${status}: ${message}` : status, {
      cause: response,
    });
  } catch {
    return new ImageError('SOURCE_FAILED', status, { cause: response });
  }
}
