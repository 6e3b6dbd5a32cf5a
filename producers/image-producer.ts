import type { OpenSource } from '../src/bytes/open-source.js';
import { SourceReader } from '../src/bytes/source-reader.js';
import { checkInteger } from '../src/connection/arguments.js';
import { IllegalArgumentException } from '../src/connection/exceptions.js';
import { XSizeChooser } from '../src/protocol/contracts.js';
import { EventProducer, type ProducerOptions } from '../src/protocol/event-producer.js';
import type { ImageEvent } from '../src/protocol/events.js';
import { defaultLimits, resolveLimits } from '../src/protocol/limits.js';
import { MetadataNotes } from '../src/protocol/metadata.js';
import type { ProductionControl } from '../src/protocol/production.js';
import type { ResizeOptions } from '../src/scaling/shape.js';
import { shapeOf } from '../src/scaling/shape.js';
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
  /** The page of a TIFF, from 0. Default: 0. */
  page?: number;
  /** The formats to try, in order: the allow-list, and the place for plug-ins. Default: `defaultFormats`. */
  formats?: readonly ImageFormat[];
}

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
  #metadata: MetadataNotes | undefined;

  /** Reads nothing yet. Throws `IllegalArgumentException` for a source or an option of the wrong kind. */
  constructor(source: ImageSource, options: ImageProducerOptions = {}) {
    super(options.signal);
    const { autoOrient = true, previews = true, page = 0, formats = defaultFormats } = options;
    checkInteger('page', page, 0);
    checkPlacement(options);
    if (!Array.isArray(formats) || !formats.every((format) => typeof format?.decode === 'function')) {
      throw new IllegalArgumentException(
        'formats must be a list of ImageFormat objects: filter defaultFormats by name',
        null,
        1,
      );
    }
    const fit = options.fit && shapeOf(options.fit, 'inside');
    this.#settings = { autoOrient, previews, page, formats, fit, limits: resolveLimits(options.limits) };
    this.#open = prepareImageSource(source);
  }

  /** @internal */
  override get metadataNotes(): MetadataNotes | undefined {
    return this.#metadata;
  }

  /** @internal */
  protected produce(production: ProductionControl): AsyncIterable<ImageEvent> {
    const reader = new SourceReader(this.#open(), this.#settings.limits, production.signal, (progress) =>
      this.reportProgress(progress),
    );
    const [chooser] = this.#choosers.getConnections();
    this.#metadata = new MetadataNotes(this.#settings.autoOrient);
    return decode(reader, { ...this.#settings, chooser, metadata: this.#metadata }, production);
  }
}

/** A limit in the wrong place would guard nothing, in silence. */
function checkPlacement(options: object): void {
  for (const [home, names] of Object.entries({ limits: Object.keys(defaultLimits), fit: ['width', 'height'] })) {
    const stray = names.find((name) => name in options);
    if (stray) throw new IllegalArgumentException(`The option ${stray} belongs in ${home}: { ${stray} }`, null, 1);
  }
}
