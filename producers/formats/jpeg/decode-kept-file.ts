import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { type Pixels, slicePixels } from '../../../src/pixels/pixels.js';
import { hasCode, unless } from '../../../src/protocol/errors.js';
import { type ImageEvent, warning } from '../../../src/protocol/events.js';
import type { DecodeContext } from '../../format.js';
import { decodeWithSharp, type SharpRequest } from '../../sharp.js';
import { bandEvents } from '../whole-file.js';
import { colored } from './colors.js';
import type { Header } from './header.js';
import { KeptFile } from './kept-file.js';
import { MISSING_END } from './markers.js';
import { Progression } from './progressive.js';
import type { Streaming } from './streaming.js';

const IRREGULAR = 'The JPEG breaks the standard in a way that decoders pass over; parts of it may be damaged';

/**
 * A file that is kept to its end, so that sharp can decode it in one call. With `streaming` the kernel goes first, and
 * sharp is left only with what libjpeg treats in its own way: damage, a cut, and bits that were never sent.
 */
export async function* decodeKeptFile(
  reader: ByteReader,
  context: DecodeContext,
  header: Header,
  request: SharpRequest,
  streaming: Streaming | undefined,
): AsyncGenerator<ImageEvent> {
  const file = new KeptFile(reader, context, header);
  const kernel = streaming && new Progression(reader, header, file, streaming, context.previews);
  const { height } = request.fit?.init ?? request.size;
  const decode = (strict: boolean, length?: number): Promise<Pixels> =>
    decodeWithSharp(file.upTo(length), { ...request, strict });
  /** What the kernel has not given. */
  function* restOf(pixels: Pixels): Generator<ImageEvent> {
    const y = kernel?.rows ?? 0;
    if (y < height) yield* bandEvents(slicePixels(pixels, { x: 0, y, width: pixels.width, height: height - y }));
  }
  async function* bestPreview(): AsyncGenerator<ImageEvent> {
    if (!context.previews || file.showable === (kernel?.shown ?? 0) || kernel?.rows === height) return;
    const pixels = await decode(false, file.showable).catch(unless('CORRUPT'));
    if (!pixels) return;
    yield* restOf(pixels);
    yield { type: 'pass', pass: kernel?.passes ?? 0 };
  }

  try {
    if (streaming && kernel) yield* colored(kernel.read(), streaming.coloring);
    else await file.readAll();
  } catch (error) {
    // With the last scan begun, only a decoder can tell whether more than the end marker is missing.
    const mayBeWhole = hasCode(error, 'TRUNCATED') && file.coverage.complete && !header.frame.arithmetic;
    const pixels = mayBeWhole && (await decode(true).catch(unless('CORRUPT')));
    if (!pixels) {
      if (!hasCode(error, 'LIMIT_EXCEEDED')) yield* bestPreview();
      throw error;
    }
    reader.take();
    yield warning(MISSING_END);
    return yield* restOf(pixels);
  }
  if (kernel?.isRegular && kernel.rows === height) return;

  const exact = await decode(true).catch(unless('CORRUPT'));
  const pixels = exact ?? (await decode(false));
  if (!exact) yield warning(IRREGULAR);
  yield* restOf(pixels);
}
