import { mapAhead } from '../../../src/async/map-ahead.js';
import { onAbort } from '../../../src/async/promises.js';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { areaOf, BAND_PIXELS, type Rect } from '../../../src/pixels/geometry.js';
import { GRAY_8 } from '../../../src/pixels/gray.js';
import { type ImageEvent, inPalette, pixelsEvent, warning } from '../../../src/protocol/events.js';
import type { Reducing } from '../../../src/scaling/scaler.js';
import { threads } from '../../../src/threads/pool.js';
import { CALLS_IN_FLIGHT } from '../../sharp.js';
import { ONE_PASS, type Pass, sizeOfPass } from '../interlace.js';
import { toSrgb } from '../to-srgb.js';
import type { ChunkReader } from './chunk-reader.js';
import { type Coding, lineBytesOf } from './coding.js';
import type { Header } from './header.js';
import { Inflater } from './inflater.js';
import { type RowPlan, rowDecoding } from './row-decoder.js';

/** §8.1 */
const ADAM7: readonly Pass[] = [
  { x: 0, y: 0, dx: 8, dy: 8 },
  { x: 4, y: 0, dx: 8, dy: 8 },
  { x: 0, y: 4, dx: 4, dy: 8 },
  { x: 2, y: 0, dx: 4, dy: 4 },
  { x: 0, y: 2, dx: 2, dy: 4 },
  { x: 1, y: 0, dx: 2, dy: 2 },
  { x: 0, y: 1, dx: 1, dy: 2 },
];
const BATCH_BYTES = 1 << 20;
/** zlib stops for the event loop after each buffer. */
const INFLATED_BYTES = 2 << 20;
/** Each band with a profile costs a sharp call, so those bands are larger. */
const PROFILED_BAND_PIXELS = 4 * BAND_PIXELS;

/** An open PNG file, after its header. */
export interface PngFile {
  reader: ByteReader;
  chunks: ChunkReader;
  header: Header;
  coding: Coding;
  signal: AbortSignal;
}

/** One compressed image: a still, or a frame of an animation. */
export class ImageData {
  readonly #file: PngFile;
  readonly #rect: Rect;
  readonly #inflater: Inflater;
  readonly #stopListening: () => void;

  constructor(file: PngFile, type: 'IDAT' | 'fdAT', rect: Rect, patienceMs = 0) {
    const { chunks, header, signal } = file;
    this.#file = file;
    this.#rect = rect;
    const enoughForAll = (rect.width * header.channels * Math.ceil(header.bitDepth / 8) + 2) * rect.height + 64;
    this.#inflater = new Inflater(
      chunks.imageData(type, BATCH_BYTES, patienceMs),
      Math.min(INFLATED_BYTES, enoughForAll),
    );
    this.#stopListening = onAbort(signal, () => this.#inflater.destroy());
  }

  /** Ends with the last row, without waiting for the bytes after it. */
  pixels(previews: boolean, reducing?: Reducing): AsyncIterable<ImageEvent> {
    const { header, coding, signal } = this.#file;
    const profile = coding.palette ? undefined : header.profile;
    const [passes, bandPixels] = [header.interlaced ? ADAM7 : ONE_PASS, profile ? PROFILED_BAND_PIXELS : BAND_PIXELS];
    const stored = this.#decode({ coding, rect: this.#rect, passes, bandPixels, reducing }, previews);
    if (!profile) return stored;
    return mapAhead(stored, CALLS_IN_FLIGHT, async (event) =>
      event.type === 'pixels' ? pixelsEvent(await toSrgb(event, profile, { kind: 'PNG', signal })) : event,
    );
  }

  /** Checks the bytes after the last row, up to the next chunk of another type. */
  async *finish(): AsyncGenerator<ImageEvent> {
    const fault = await this.#inflater.finish();
    this.#inflater.destroy();
    this.#stopListening();
    if (fault) yield warning(fault);
  }

  async *#decode(plan: RowPlan, previews: boolean): AsyncGenerator<ImageEvent> {
    const { reader } = this.#file;
    const { coding, rect, passes, reducing } = plan;
    const palette = (!reducing && coding.palette) || GRAY_8;
    const sizes = passes.map((pass) => sizeOfPass(rect, pass));
    let bytesLeft = sizes.reduce((sum, { width, height }) => sum + height * lineBytesOf(coding, width), 0);
    const decoder = await threads.open(rowDecoding, [plan], { pixels: areaOf(rect), isStreamed: !reader.complete });
    try {
      while (bytesLeft > 0) {
        const bytes = await this.#inflater.read(bytesLeft);
        bytesLeft -= bytes.length;
        const hasPreview = yield* inPalette(decoder.stream('push', bytes), palette);
        if (hasPreview && previews && !reader.complete && (await this.#inflater.isWaiting())) {
          yield* inPalette(decoder.stream('preview'), palette);
        }
      }
      if (reducing) yield* inPalette(decoder.stream('end'), palette);
    } catch (error) {
      if (previews) yield* inPalette(decoder.stream('preview'), palette);
      yield* inPalette(decoder.stream('end'), palette);
      throw error;
    } finally {
      decoder.close();
    }
  }
}
