import { onAbort } from '../async/promises.js';
import { XConnectionPointContainer } from '../connection/contracts.js';
import { checkProducer } from '../protocol/check-producer.js';
import { type Progress, type XImageProducer, XProgressListener } from '../protocol/contracts.js';
import type { ImageError } from '../protocol/errors.js';
import { EventProducer } from '../protocol/event-producer.js';
import type { ImageEvent } from '../protocol/events.js';
import { follow } from '../protocol/iterate.js';
import type { MetadataNotes } from '../protocol/metadata.js';
import type { Ask } from '../protocol/offer.js';
import { metadataNotesOf } from '../protocol/producer.js';
import type { ProductionControl } from '../protocol/production.js';

/** Passes on the progress of `source`, if it reports any, until the signal aborts. */
export function relayProgress(source: XImageProducer, signal: AbortSignal, report: (progress: Progress) => void): void {
  let last: Progress = { bytesRead: 0, done: false };
  const listener: XProgressListener = {
    progress(progress) {
      last = progress;
      report({ ...progress, done: false });
    },
  };
  const container = XConnectionPointContainer.isImplementedBy(source) ? source : undefined;
  container?.advise(XProgressListener, listener);
  onAbort(signal, () => {
    container?.unadvise(XProgressListener, listener);
    report({ ...last, done: true });
  });
}

/** A producer whose events come from another's. Backpressure, aborts and errors flow both ways. */
export abstract class DerivedProducer extends EventProducer {
  readonly #source: XImageProducer;

  constructor(source: XImageProducer, signal?: AbortSignal) {
    super(signal);
    this.#source = checkProducer(source);
  }

  override get metadataNotes(): MetadataNotes | undefined {
    return metadataNotesOf(this.#source);
  }

  /** Each call of `upstream` is one production of the source. */
  protected abstract derive(
    upstream: (demand?: Ask) => AsyncGenerator<ImageEvent>,
    production: ProductionControl,
  ): AsyncIterable<ImageEvent>;

  protected produce(production: ProductionControl): AsyncIterable<ImageEvent> {
    const { signal } = production;
    relayProgress(this.#source, signal, (progress) => this.reportProgress(progress));
    const onAborted = (error: ImageError): void => production.abort(error);
    return this.derive((demand) => follow(this.#source, { signal, demand, onAborted }), production);
  }
}
