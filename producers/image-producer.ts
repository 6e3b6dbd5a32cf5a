import type { Writable } from 'node:stream';
import { onAbort } from '../src/async/promises.js';
import type { OpenSource } from '../src/bytes/open-source.js';
import { SourceReader } from '../src/bytes/source-reader.js';
import type { StreamWriter } from '../src/bytes/stream-writer.js';
import { writerOf } from '../src/bytes/stream-writer.js';
import { copyFailure, Upload } from '../src/bytes/upload.js';
import { checkInteger, checkOneOf } from '../src/connection/arguments.js';
import { IllegalArgumentException } from '../src/connection/exceptions.js';
import { warnOfUnknownOptions } from '../src/connection/unknown-options.js';
import type { Outcome } from '../src/protocol/contracts.js';
import { XSizeChooser } from '../src/protocol/contracts.js';
import { abortedBy, toImageError } from '../src/protocol/errors.js';
import { EventProducer, type ProducerOptions } from '../src/protocol/event-producer.js';
import type { ImageEvent } from '../src/protocol/events.js';
import { defaultLimits, resolveLimits } from '../src/protocol/limits.js';
import { MetadataNotes } from '../src/protocol/metadata.js';
import type { ProductionControl } from '../src/protocol/production.js';
import { statusOf } from '../src/protocol/production.js';
import type { ResizeOptions } from '../src/scaling/shape.js';
import { RESIZE_OPTIONS, shapeOf } from '../src/scaling/shape.js';
import { FAIL_ON } from '../src/stages/fail-on.js';
import { type DecodeSettings, decode } from './decode.js';
import { type ImageSource, prepareImageSource } from './file-source.js';
import type { ImageFormat } from './format.js';
import { defaultFormats } from './formats/index.js';

/** How an `ImageProducer` decodes. */
export interface ImageProducerOptions extends ProducerOptions {
  /** Resize the image before the first event. By default it fits inside the box, and is never enlarged. */
  fit?: ResizeOptions;
  /** Apply the EXIF orientation. Default: true. */
  autoOrient?: boolean;
  /** Deliver passes of a progressive file while its source is slow. Default: true. */
  previews?: boolean;
  /** The page of a TIFF, HEIC or AVIF, from 0. A HEIC's primary picture is the first. Default: 0. */
  page?: number;
  /** The formats to try, in order: the allow-list, and the place for plug-ins. Default: `defaultFormats`. */
  formats?: readonly ImageFormat[];
  /**
   * Gets every byte of the source and is ended, even when the consumers leave early. The production settles after it,
   * and fails if it fails. When the production fails, it is broken and not ended.
   */
  copyTo?: Writable | WritableStream<Uint8Array>;
  /** What becomes of a stream that is left early. Multipart parsers need `drain`, which reads the rest. Default: `destroy`. */
  release?: 'destroy' | 'drain';
  /**
   * `warning` makes any warning `CORRUPT`. `none` ends a cut or damaged file that gave some pixels as a success with a
   * warning. Default: `truncated`, for which `error` is another word.
   */
  failOn?: 'none' | 'truncated' | 'error' | 'warning';
  /** `sharp` has sharp alone read every JPEG, in one call after the last byte. Default: `streaming`. */
  jpegDecoder?: 'streaming' | 'sharp';
}

const OPTIONS = [
  'signal',
  'limits',
  'fit',
  'autoOrient',
  'previews',
  'page',
  'formats',
  'copyTo',
  'release',
  'failOn',
  'jpegDecoder',
];

/**
 * Decodes an image and delivers its pixels while its bytes are still arriving.
 * Its connection points are `XImageConsumer`, `XProgressListener` and the unicast `XSizeChooser`.
 *
 * @example
 * const producer = new ImageProducer(await fetch(url));
 * producer.addConsumer(consumer);
 * const { status, error } = await producer.startProduction();
 */
export class ImageProducer extends EventProducer {
  readonly #choosers = this.addConnectionPoint(XSizeChooser, { unicast: true });
  readonly #open: () => OpenSource;
  readonly #settings: DecodeSettings;
  readonly #drains: boolean;
  /** The first production takes it. */
  #copy: StreamWriter | undefined;
  #upload: Upload | undefined;
  #metadata: MetadataNotes | undefined;

  /** Reads nothing yet. Throws `IllegalArgumentException` for a source or an option of the wrong kind. */
  constructor(source: ImageSource, options: ImageProducerOptions = {}) {
    super(options.signal);
    const { autoOrient = true, previews = true, page = 0, formats = defaultFormats } = options;
    const { copyTo, release = 'destroy', failOn = 'truncated', jpegDecoder = 'streaming' } = options;
    checkOneOf('release', release, ['destroy', 'drain']);
    checkOneOf('failOn', failOn, FAIL_ON);
    checkOneOf('jpegDecoder', jpegDecoder, ['streaming', 'sharp']);
    checkInteger('page', page, 0);
    checkPlacement(options);
    warnOfUnknownOptions('ImageProducer', options, OPTIONS);
    warnOfUnknownOptions('fit', options.fit ?? {}, RESIZE_OPTIONS);
    checkFormats(formats);
    const fit = options.fit && shapeOf(options.fit, 'inside');
    const limits = resolveLimits(options.limits);
    this.#settings = { autoOrient, previews, page, formats, fit, failOn, jpegDecoder, limits };
    this.#open = prepareImageSource(source);
    this.#drains = release === 'drain';
    this.#copy = copyTo && writerOf(copyTo, 'copyTo');
  }

  /** @internal */
  override get metadataNotes(): MetadataNotes | undefined {
    return this.#metadata;
  }

  /** @internal */
  protected async *produce(production: ProductionControl): AsyncGenerator<ImageEvent> {
    const { signal } = production;
    const reader = new SourceReader(this.#openUpload(production), this.#settings.limits, signal, (progress) =>
      this.reportProgress(progress),
    );
    const [chooser] = this.#choosers.getConnections();
    this.#metadata = new MetadataNotes(this.#settings.autoOrient);
    yield* decode(reader, { ...this.#settings, chooser, metadata: this.#metadata }, production);
    await this.#upload?.finishCopy(signal);
  }

  /** @internal */
  protected override async settle(
    outcome: Outcome,
    production: ProductionControl,
    signal?: AbortSignal,
  ): Promise<Outcome> {
    const upload = this.#upload;
    this.#upload = undefined;
    const stop = new AbortController();
    const stopListening = onAbort(signal, () => stop.abort(abortedBy(signal)));
    try {
      if (production.abandoned) await upload?.finishCopy(stop.signal);
      upload?.close(outcome.error);
      return outcome;
    } catch (cause) {
      const error = toImageError(cause, 'SOURCE_FAILED', 'The source failed');
      upload?.close(error);
      return { ...outcome, status: statusOf(error), error };
    } finally {
      stopListening();
    }
  }

  #openUpload(production: ProductionControl): OpenSource {
    const copy = this.#copy;
    this.#copy = undefined;
    if (!copy && !this.#drains) return this.#open();
    onAbort(copy?.signal, () => production.abort(copyFailure(copy?.signal.reason)));
    try {
      this.#upload = new Upload(this.#open(), { copy, drains: this.#drains, limits: this.#settings.limits });
      return this.#upload;
    } catch (error) {
      copy?.abort(error);
      throw error;
    }
  }
}

export function checkFormats(formats: readonly ImageFormat[]): void {
  if (Array.isArray(formats) && formats.every((format) => typeof format?.decode === 'function')) return;
  throw new IllegalArgumentException(
    'formats must be a list of ImageFormat objects: filter defaultFormats by name',
    null,
    1,
  );
}

/** A limit in the wrong place would guard nothing, in silence. */
function checkPlacement(options: object): void {
  for (const [home, names] of Object.entries({ limits: Object.keys(defaultLimits), fit: ['width', 'height'] })) {
    const stray = names.find((name) => name in options);
    if (stray) throw new IllegalArgumentException(`The option ${stray} belongs in ${home}: { ${stray} }`, null, 1);
  }
}
