import { Notifier, onAbort } from '../async/promises.js';
import { nextTurn } from '../async/time-slice.js';
import { RetainedPicture } from '../pixels/retained-picture.js';
import type { XImageProducer } from '../protocol/contracts.js';
import { type ImageError, toImageError } from '../protocol/errors.js';
import type { FrameEvent, ImageEvent, InitEvent, PassEvent, WarningEvent } from '../protocol/events.js';
import { follow } from '../protocol/iterate.js';
import type { ProductionControl } from '../protocol/production.js';
import { Backlog } from './backlog.js';

/** One production of a source, for viewers that come and go. It runs at the pace of the fastest. */
export class Broadcast {
  readonly #source: XImageProducer;
  readonly #stop = new AbortController();
  readonly #viewers = new Map<Backlog, ProductionControl>();
  /** The viewers that have seen everything, and those that are at work on the latest event. */
  #waiting = new Set<Backlog>();
  #working = new Set<Backlog>();
  readonly #demand = new Notifier();
  readonly #supply = new Notifier();
  readonly #warnings: WarningEvent[] = [];
  #image: { init: InitEvent; picture: RetainedPicture } | undefined;
  #boundary: FrameEvent | PassEvent | undefined;
  #pastFirstFrame = false;
  #running: Promise<void> | undefined;
  #end: { error?: ImageError } | undefined;

  constructor(source: XImageProducer) {
    this.#source = source;
  }

  /** Aborts when the source has ended or has been left. */
  get signal(): AbortSignal {
    return this.#stop.signal;
  }

  /** Whether the last viewer left before the end. */
  get abandoned(): boolean {
    return this.signal.reason === 'abandoned';
  }

  /** The events for one viewer, from the picture so far on. The first viewer starts the source. */
  watch(production: ProductionControl): AsyncIterable<ImageEvent> {
    const backlog = this.#backlogOfNewcomer();
    this.#viewers.set(backlog, production);
    onAbort(production.signal, () => this.#leave(backlog));
    this.#running ??= this.#run();
    return this.#eventsFor(backlog);
  }

  #backlogOfNewcomer(): Backlog {
    const backlog = new Backlog();
    if (!this.#image) return backlog;
    const { init, picture } = this.#image;
    // The header's promises were about the first frame.
    const later = {
      colorType: 'rgb',
      hasAlpha: true,
      topDown: false,
      bitDepth: Math.max(8, init.info.bitDepth),
    } as const;
    backlog.ready.push(this.#pastFirstFrame ? { ...init, info: { ...init.info, ...later } } : init);
    if (picture.painted) backlog.missPixels(picture.painted);
    if (this.#boundary) backlog.missBoundary(this.#boundary);
    return backlog;
  }

  async *#eventsFor(backlog: Backlog): AsyncGenerator<ImageEvent> {
    while (this.#viewers.has(backlog)) {
      if (backlog.ready.length === 0 && this.#image && (!backlog.awaitsFrame || this.#end)) {
        backlog.catchUp(this.#image.picture);
      }
      const event = backlog.ready.shift();
      if (event) {
        yield event;
      } else if (this.#end) {
        yield* this.#warnings;
        if (this.#end.error) throw this.#end.error;
        return;
      } else {
        this.#working.delete(backlog);
        this.#waiting.add(backlog);
        this.#demand.notify();
        await this.#supply.wait();
      }
    }
  }

  #leave(backlog: Backlog): void {
    for (const group of [this.#viewers, this.#waiting, this.#working]) group.delete(backlog);
    // A viewer that takes its place in the same tick keeps the source.
    queueMicrotask(() => {
      if (this.#viewers.size === 0) this.#stop.abort('abandoned');
      this.#demand.notify();
    });
  }

  async #run(): Promise<void> {
    const abortAll = (error: ImageError): void => {
      for (const production of [...this.#viewers.values()]) production.abort(error);
    };
    try {
      for await (const event of follow(this.#source, { signal: this.signal, onAborted: abortAll })) {
        if (event.type === 'warning') this.#warnings.push(event);
        else await this.#publish(event);
      }
      this.#end = {};
    } catch (error) {
      this.#end = { error: toImageError(error, 'SOURCE_FAILED', 'The producer failed') };
    }
    this.#stop.abort('finished');
    this.#supply.notify();
  }

  async #publish(event: Exclude<ImageEvent, WarningEvent>): Promise<void> {
    if (event.type === 'init') this.#image = { init: event, picture: new RetainedPicture(event) };
    if (event.type === 'pixels') this.#image?.picture.paint(event);
    this.#boundary = event.type === 'frame' || event.type === 'pass' ? event : undefined;
    const endsFirstFrame = event.type === 'frame' && !this.#pastFirstFrame;
    this.#pastFirstFrame ||= endsFirstFrame;

    for (const backlog of this.#viewers.keys()) {
      if (event.type === 'frame' || event.type === 'pass') backlog.missBoundary(event);
      else if (event.type === 'init' || (this.#waiting.has(backlog) && !backlog.awaitsFrame)) backlog.ready.push(event);
      else backlog.missPixels(event);
      // However slow it is, a viewer that was promised the first frame gets that one.
      if (endsFirstFrame && this.#image) backlog.catchUp(this.#image.picture);
    }
    [this.#working, this.#waiting] = [this.#waiting, new Set()];
    this.#supply.notify();
    await this.#demanded();
  }

  /** Waits for the fastest viewer, and gives those that have kept up one turn of the event loop to stay with it. */
  async #demanded(): Promise<void> {
    while (this.#waiting.size === 0 && !this.signal.aborted) await this.#demand.wait();
    const working = this.#working;
    if (working.size === 0) return;
    nextTurn().then(() => {
      working.clear();
      this.#demand.notify();
    });
    while (working.size > 0) await this.#demand.wait();
  }
}
