import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { END_OF_IMAGE } from '../../../src/containers/jpeg.js';
import type { Pixels } from '../../../src/pixels/pixels.js';
import { type ImageEvent, pixelsEvent } from '../../../src/protocol/events.js';
import { PREVIEW_DELAY_MS } from '../interlace.js';
import type { ScanState } from './decoder/decoder.js';
import type { Header, Scan } from './header.js';
import type { KeptFile } from './kept-file.js';
import { keeps, planScan } from './plan.js';
import { eventsOf, type Streaming } from './streaming.js';

const MOST_PREVIEWS = 3;
/** A preview waits until the file has grown this much since the last one. */
const PREVIEW_GROWTH = 2;

/** Decodes the scans of a progressive file as they come, for as long as they keep to the standard. */
export class Progression {
  /** The final rows so far. */
  rows = 0;
  passes = 0;
  /** The file's showable length at the last preview. */
  shown = 0;
  isRegular = true;
  readonly #reader: ByteReader;
  readonly #header: Header;
  readonly #file: KeptFile;
  readonly #streaming: Streaming;
  readonly #previews: boolean;
  #isSettled = false;

  constructor(reader: ByteReader, header: Header, file: KeptFile, streaming: Streaming, previews: boolean) {
    this.#reader = reader;
    this.#header = header;
    this.#file = file;
    this.#streaming = streaming;
    this.#previews = previews;
  }

  async *read(): AsyncGenerator<ImageEvent> {
    const { decoder, pace } = this.#streaming;
    for await (const { scan, isAllowed } of this.#file.scans()) {
      this.isRegular &&= isAllowed;
      const decodes = this.isRegular && (await this.#begin(scan));
      pace.beginScan();
      if (await this.#previewIsDue()) yield* this.#preview();
      for await (const bytes of this.#file.scanData(pace)) {
        if (decodes && this.isRegular) yield* this.#follow(decoder.stream('push', bytes));
        if (await this.#previewIsDue()) yield* this.#preview();
      }
      if (decodes && this.isRegular) yield* this.#follow(decoder.stream('endScan'));
      if (await this.#previewIsDue()) yield* this.#preview();
    }
  }

  /** False for a scan that is passed over: a component that keeps only its mean needs none of its AC scans. */
  async #begin(scan: Scan): Promise<boolean> {
    const { plan, decoder } = this.#streaming;
    const scanPlan = planScan(this.#header, scan);
    this.isRegular = scanPlan !== undefined;
    if (!scanPlan) return false;
    const { kept } = plan.components[scanPlan.components[0].index];
    if (scan.firstCoefficient > 0 && kept.width * kept.height === 1) return false;
    const wasSettled = this.#isSettled;
    this.#isSettled = this.#file.coverage.settles((component, k) => keeps(plan.components[component], k));
    await decoder.call('beginScan', scanPlan, this.#isSettled && !wasSettled);
    return true;
  }

  async *#follow(bands: AsyncGenerator<Pixels, ScanState>): AsyncGenerator<ImageEvent> {
    let next = await bands.next();
    for (; !next.done; next = await bands.next()) {
      this.rows = next.value.y + next.value.height;
      yield pixelsEvent(next.value);
    }
    this.isRegular = !next.value.fault && !next.value.hasStrayBytes;
    this.#streaming.pace.note(next.value);
  }

  async #previewIsDue(): Promise<boolean> {
    const mayShow = this.#previews && this.isRegular && !this.#isSettled && this.passes < MOST_PREVIEWS;
    if (!mayShow || this.#file.showable <= this.shown * PREVIEW_GROWTH) return false;
    return this.#reader.buffered <= END_OF_IMAGE.length && this.#reader.stalls(PREVIEW_DELAY_MS);
  }

  async *#preview(): AsyncGenerator<ImageEvent> {
    this.shown = this.#file.showable;
    yield* eventsOf(this.#streaming.decoder.stream('preview'));
    yield { type: 'pass', pass: this.passes++ };
  }
}
