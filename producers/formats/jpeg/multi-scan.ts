import { ByteQueue } from '../../../src/bytes/byte-queue.js';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { concat } from '../../../src/bytes/bytes.js';
import { END_OF_IMAGE, encodeSegment, Marker } from '../../../src/containers/jpeg.js';
import type { Pixels } from '../../../src/pixels/pixels.js';
import { hasCode, unless } from '../../../src/protocol/errors.js';
import { type ImageEvent, warning } from '../../../src/protocol/events.js';
import { enforce } from '../../../src/protocol/limits.js';
import type { DecodeContext } from '../../format.js';
import { decodeWithSharp, type SharpRequest } from '../../sharp.js';
import { PREVIEW_DELAY_MS } from '../interlace.js';
import { bandEvents } from '../whole-file.js';
import { Coverage } from './coverage.js';
import { encodeHeader, type Header, isTable, parseScan, type Scan } from './header.js';
import { readSegment, readUntilMarker } from './markers.js';

/** Each preview costs most of a decode. */
const MAX_PREVIEWS = 3;
/** A preview waits until the file has grown this much since the last one. */
const PREVIEW_GROWTH = 2;

export const MISSING_END = 'The JPEG has no end marker';

/** Progressive files, and the rare kinds that cannot be cut into bands: collects the scans, and decodes them together. */
export class MultiScanDecoder {
  readonly #reader: ByteReader;
  readonly #context: DecodeContext;
  readonly #header: Header;
  readonly #request: SharpRequest;
  readonly #file = new ByteQueue();
  readonly #coverage: Coverage;
  /** The length of `#file` after the last whole scan that leaves no holes, and at the last preview. */
  #showable = 0;
  #shown = 0;
  #passes = 0;

  constructor(reader: ByteReader, context: DecodeContext, header: Header, request: SharpRequest) {
    this.#reader = reader;
    this.#context = context;
    this.#header = header;
    this.#request = request;
    this.#coverage = new Coverage(header.frame);
    for (const part of encodeHeader(header)) this.#file.append(part);
  }

  async *decode(): AsyncGenerator<ImageEvent> {
    try {
      yield* this.#readScans();
    } catch (error) {
      // With the last scan begun, only the decoder can tell whether more than the end marker is missing.
      const mayBeWhole = hasCode(error, 'TRUNCATED') && this.#coverage.complete && !this.#header.frame.arithmetic;
      const pixels = mayBeWhole && (await this.#tryToDecode(this.#file.length, true));
      if (!pixels) {
        if (!hasCode(error, 'LIMIT_EXCEEDED')) yield* this.#preview();
        throw error;
      }
      this.#reader.take();
      yield warning(MISSING_END);
      return yield* bandEvents(pixels);
    }

    const exact = await this.#tryToDecode(this.#file.length, true);
    if (!exact) {
      yield warning('The JPEG breaks the standard in a way that decoders pass over; parts of it may be damaged');
    }
    yield* bandEvents(exact ?? (await this.#decode(this.#file.length, false)));
  }

  async *#readScans(): AsyncGenerator<ImageEvent> {
    let scans = 0;
    for (let scan: Scan | undefined = this.#header.scan; scan; scan = await this.#nextScan()) {
      enforce(this.#context.limits, 'maxScans', ++scans);
      this.#coverage.add(scan);
      if (await this.#previewIsDue()) yield* this.#preview();
      for await (const bytes of readUntilMarker(this.#reader)) {
        this.#file.append(bytes);
        if (await this.#previewIsDue()) yield* this.#preview();
      }
      if (this.#header.frame.progressive && this.#coverage.hasNoHoles) this.#showable = this.#file.length;
      if (await this.#previewIsDue()) yield* this.#preview();
    }
  }

  async #nextScan(): Promise<Scan | undefined> {
    for (;;) {
      const segment = await readSegment(this.#reader);
      if (segment.marker === Marker.EOI) return undefined;
      if (segment.marker === Marker.SOS || isTable(segment)) {
        this.#file.append(encodeSegment(segment.marker, segment.body));
      }
      if (segment.marker === Marker.SOS) return parseScan(segment);
      this.#context.countMetadata(segment.body.length + 4);
    }
  }

  async #previewIsDue(): Promise<boolean> {
    if (!this.#context.previews || this.#passes >= MAX_PREVIEWS || this.#showable <= this.#shown * PREVIEW_GROWTH) {
      return false;
    }
    return this.#reader.buffered <= END_OF_IMAGE.length && this.#reader.stalls(PREVIEW_DELAY_MS);
  }

  async *#preview(): AsyncGenerator<ImageEvent> {
    if (!this.#context.previews || this.#showable === this.#shown) return;
    this.#shown = this.#showable;
    const pixels = await this.#tryToDecode(this.#shown, false);
    if (!pixels) return;
    yield* bandEvents(pixels);
    yield { type: 'pass', pass: this.#passes++ };
  }

  /** Whole scans and an end marker make a valid file. */
  #decode(length: number, strict: boolean): Promise<Pixels> {
    return decodeWithSharp(concat([this.#file.peek(length), END_OF_IMAGE]), { ...this.#request, strict });
  }

  #tryToDecode(length: number, strict: boolean): Promise<Pixels | undefined> {
    return this.#decode(length, strict).catch(unless('CORRUPT'));
  }
}
