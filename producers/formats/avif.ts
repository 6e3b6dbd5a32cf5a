import type { ByteReader } from '../../src/bytes/byte-reader.js';
import { spells } from '../../src/bytes/bytes.js';
import { truncated } from '../../src/bytes/source-reader.js';
import { type BoxPlace, findBox, listsBrand } from '../../src/containers/boxes.js';
import { colorTagsOf, parseMeta } from '../../src/containers/heif.js';
import { indexGrays } from '../../src/pixels/gray.js';
import { directPixels, toSamples } from '../../src/pixels/pixels.js';
import { hasCode, unsupported } from '../../src/protocol/errors.js';
import { type ImageEvent, pixelsEvent, warning } from '../../src/protocol/events.js';
import type { DecodeContext, ImageFormat } from '../format.js';
import { type Conversion, conversionOf, convert } from './conversion.js';
import type { MatrixSpace } from './icc.js';
import { type NamedSpace, namedSpaceOf } from './nclx.js';
import { decodeWholeFile } from './whole-file.js';

/** HEIC shares the container, and the generic brand `mif1`, so an AVIF brand has to be listed. */
export const avifFormat: ImageFormat = { name: 'avif', matches: (head) => listsBrand(head, ['avif', 'avis']), decode };

async function* decode(reader: ByteReader, context: DecodeContext): AsyncGenerator<ImageEvent> {
  if (spells(reader.peek(), 'ftypavis', 4)) throw unsupported('The file is an animated AVIF, which cannot be decoded');

  async function awaitBox(type: string): Promise<BoxPlace | undefined> {
    const box = await findBox(reader, type);
    if (box && Number.isFinite(box.end)) await reader.lookAhead(box.end);
    return box;
  }
  async function awaitRest(): Promise<void> {
    await awaitBox('mdat');
    await reader.request(Number.POSITIVE_INFINITY);
  }
  const meta = await awaitBox('meta');
  if (!meta) throw truncated(reader.buffered);
  const colors = colorsLeftBySharp(reader.peek().subarray(meta.start, meta.end));
  const events = decodeWholeFile(reader, context, { format: 'avif', kind: 'AVIF', awaitRest });
  // What is all but sRGB keeps exactly sharp's pixels.
  yield* colors.space && !colors.isNearSrgb ? converted(events, colors.space) : events;
  if (colors.warning) yield warning(colors.warning);
}

/** sharp applies a profile, which wins where there are both, and takes no notice of `nclx`. */
function colorsLeftBySharp(meta: Uint8Array): NamedSpace {
  try {
    const { primary } = parseMeta(meta);
    const { nclx, icc } = colorTagsOf([primary, ...(primary.references.get('dimg') ?? []).slice(0, 1)]);
    return nclx && !icc ? namedSpaceOf(nclx, 'AVIF') : {};
  } catch (error) {
    if (!hasCode(error, 'CORRUPT')) throw error;
    return {}; // Whether the file can be read is for its decoder to say.
  }
}

/** Band by band, so that the event loop gets its turns. */
async function* converted(events: AsyncIterable<ImageEvent>, space: MatrixSpace): AsyncGenerator<ImageEvent> {
  let conversion: Conversion | undefined;
  for await (const event of events) {
    if (event.type !== 'pixels') {
      yield event;
      continue;
    }
    conversion ??= conversionOf(space, event.encoding === 'rgba16');
    const pixels = directPixels(event, toSamples(event));
    convert(pixels.data, conversion);
    yield pixelsEvent(event.encoding === 'indexed' ? indexGrays(pixels) : pixels);
  }
}
