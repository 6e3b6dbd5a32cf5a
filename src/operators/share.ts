import { checkProducer } from '../protocol/check-producer.js';
import { ImageStatus, type Outcome, type XImageConsumer, type XImageProducer } from '../protocol/contracts.js';
import { ImageError } from '../protocol/errors.js';
import { nobodyListens } from '../protocol/event-producer.js';
import type { MetadataNotes } from '../protocol/metadata.js';
import { metadataNotesOf, Producer } from '../protocol/producer.js';
import { Production } from '../protocol/production.js';
import { Broadcast } from '../stages/broadcast.js';
import { relayProgress } from '../stages/derived-producer.js';

/**
 * Decodes once for consumers that come and go. After the start, a new consumer joins at once: it gets `init`, the
 * picture so far and then the live calls, or the final picture. A slow one gets merged updates, and holds up nobody.
 * If all leave before the end, the source is released, and the next to join has it produced again.
 *
 * @example
 * const shared = share(new ImageProducer(await fetch(url)));
 */
export function share(source: XImageProducer): Producer {
  return new Shared(checkProducer(source));
}

/** Each consumer has a production of its own, and so its own pace and its own end. */
class Shared extends Producer {
  readonly #source: XImageProducer;
  readonly #seats = new Map<XImageConsumer, { production: Production; outcome: Promise<Outcome> }>();
  #broadcast: Broadcast | undefined;

  constructor(source: XImageProducer) {
    super();
    this.#source = source;
  }

  override get metadataNotes(): MetadataNotes | undefined {
    return metadataNotesOf(this.#source);
  }

  /** Resolves when the consumers of this moment have had their last call or left. */
  async startProduction(): Promise<Outcome> {
    const { consumers } = this;
    if (consumers.length === 0) return nobodyListens();
    const outcomes = await Promise.all(consumers.map((consumer) => this.#seat(consumer)));
    const outcome = outcomes.find(({ status }) => status !== ImageStatus.IMAGESTATUS_ABORTED) ?? outcomes[0];
    return { ...outcome, consumerErrors: outcomes.flatMap(({ consumerErrors }) => consumerErrors) };
  }

  protected override consumerAdded(consumer: XImageConsumer): void {
    if (this.#broadcast) this.#seat(consumer);
  }

  protected consumerRemoved(consumer: XImageConsumer): void {
    this.#seats.get(consumer)?.production.dismiss(consumer);
    this.#seats.delete(consumer);
  }

  protected override disposing(): void {
    for (const { production } of this.#seats.values()) {
      production.abort(new ImageError('ABORTED', 'The producer was disposed'));
    }
    super.disposing();
  }

  #currentBroadcast(): Broadcast {
    if (!this.#broadcast || this.#broadcast.abandoned) {
      this.#broadcast = new Broadcast(this.#source);
      relayProgress(this.#source, this.#broadcast.signal, (progress) => this.reportProgress(progress));
    }
    return this.#broadcast;
  }

  #seat(consumer: XImageConsumer): Promise<Outcome> {
    let seat = this.#seats.get(consumer);
    if (!seat) {
      const [production, broadcast] = [new Production(this, [consumer]), this.#currentBroadcast()];
      seat = { production, outcome: production.run((control) => broadcast.watch(control)) };
      this.#seats.set(consumer, seat);
    }
    return seat.outcome;
  }
}
