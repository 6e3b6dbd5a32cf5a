import { ByteQueue } from '../../../src/bytes/byte-queue.js';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { END_OF_IMAGE, encodeSegment, Marker } from '../../../src/containers/jpeg.js';
import { enforce } from '../../../src/protocol/limits.js';
import type { DecodeContext } from '../../format.js';
import { Coverage } from './coverage.js';
import { encodeHeader, type Header, parseScan, type Scan } from './header.js';
import { readSegment, readUntilMarker } from './markers.js';
import type { Pace } from './pace.js';
import { isTable } from './tables.js';

/** Reads a file's scans up to its end marker, and keeps what sharp would need of them. */
export class KeptFile {
  readonly coverage: Coverage;
  /** The length after the last whole scan that leaves no holes. */
  showable = 0;
  readonly #reader: ByteReader;
  readonly #context: DecodeContext;
  readonly #header: Header;
  readonly #bytes = new ByteQueue();

  constructor(reader: ByteReader, context: DecodeContext, header: Header) {
    this.#reader = reader;
    this.#context = context;
    this.#header = header;
    this.coverage = new Coverage(header.frame);
    for (const part of encodeHeader(header)) this.#bytes.append(part);
  }

  /** The caller reads each one's `scanData`. `isAllowed` is whether a progressive file may have that scan there. */
  async *scans(): AsyncGenerator<{ scan: Scan; isAllowed: boolean }> {
    let count = 0;
    for (let scan: Scan | undefined = this.#header.scan; scan; scan = await this.#nextScan()) {
      enforce(this.#context.limits, 'maxScans', ++count);
      const isAllowed = this.coverage.allows(scan);
      this.coverage.add(scan);
      yield { scan, isAllowed };
    }
  }

  async *scanData(pace?: Pace): AsyncGenerator<Uint8Array> {
    for await (const bytes of readUntilMarker(this.#reader, pace)) {
      this.#bytes.append(bytes);
      yield bytes;
    }
    if (this.#header.frame.progressive && this.coverage.hasNoHoles) this.showable = this.#bytes.length;
  }

  async readAll(): Promise<void> {
    for await (const _scan of this.scans()) for await (const _bytes of this.scanData());
  }

  /** Whole scans and an end marker make a valid file. */
  upTo(length = this.#bytes.length): Uint8Array[] {
    return [this.#bytes.peek(length), END_OF_IMAGE];
  }

  async #nextScan(): Promise<Scan | undefined> {
    for (;;) {
      const segment = await readSegment(this.#reader);
      if (segment.marker === Marker.EOI) return undefined;
      if (segment.marker === Marker.SOS || isTable(segment)) {
        this.#bytes.append(encodeSegment(segment.marker, segment.body));
      }
      if (segment.marker === Marker.SOS) return parseScan(segment);
      this.#context.countMetadata(segment.body.length + 4);
      if (isTable(segment)) this.#header.tables.add(segment);
    }
  }
}
