import type { ByteReader } from '../../src/bytes/byte-reader.js';
import type { Field } from '../../src/containers/ifd.js';
import { Directories, isTiff } from '../../src/containers/ifd.js';
import { unsupported } from '../../src/protocol/errors.js';
import type { ImageEvent } from '../../src/protocol/events.js';
import { enforce } from '../../src/protocol/limits.js';
import type { DecodeContext, ImageFormat } from '../format.js';
import { checkPage } from './pages.js';
import { decodeWholeFile } from './whole-file.js';

const Tag = {
  stripOffsets: 273,
  samplesPerPixel: 277,
  stripByteCounts: 279,
  planarConfiguration: 284,
  tileOffsets: 324,
  tileByteCounts: 325,
} as const;
const SEPARATE_PLANES = 2;
const SHORTEST_DIRECTORY = 8;

export const tiffFormat: ImageFormat = { name: 'tiff', matches: isTiff, decode };

async function* decode(reader: ByteReader, context: DecodeContext): AsyncGenerator<ImageEvent> {
  const buffered = async (bytes: number): Promise<Directories> => new Directories(await reader.lookAhead(bytes));
  const offsets = await findPages(buffered, context);
  checkPage(context.page, offsets.length);

  const fields = (await buffered(0)).fields(offsets[context.page]);
  const ends = [...fields.values()].map(({ offset, count, valueBytes }) => offset + count * valueBytes);
  // A field that points outside the file is libtiff's to judge.
  await reader.request(ends.reduce((last, end) => Math.max(last, end), 0));
  const header = await buffered(0);
  if (
    header.value(fields.get(Tag.planarConfiguration)) === SEPARATE_PLANES &&
    header.value(fields.get(Tag.samplesPerPixel)) === 2
  ) {
    throw unsupported('The file is a planar grey-and-alpha TIFF, which sharp decodes wrongly');
  }

  async function awaitRest(): Promise<void> {
    const starts = fields.get(Tag.stripOffsets) ?? fields.get(Tag.tileOffsets);
    const lengths = fields.get(Tag.stripByteCounts) ?? fields.get(Tag.tileByteCounts);
    for (const field of [starts, lengths]) if (field) await buffered(field.offset + field.count * field.valueBytes);
    await buffered(endOfPixels(await buffered(0), starts, lengths));
    await reader.request(Number.POSITIVE_INFINITY);
  }
  yield* decodeWholeFile(reader, context, { format: 'tiff', kind: 'TIFF', pages: offsets.length, awaitRest });
}

/** Follows the chain of directories, and reads no further into the file than it leads. */
async function findPages(
  buffered: (bytes: number) => Promise<Directories>,
  { limits }: DecodeContext,
): Promise<number[]> {
  const offsets = new Set<number>();
  for (let at = (await buffered(16)).first; at !== 0 && !offsets.has(at); ) {
    offsets.add(at);
    enforce(limits, 'maxFrames', offsets.size);
    const end = (await buffered(at + SHORTEST_DIRECTORY)).endOf(at);
    at = (await buffered(end)).after(at);
  }
  return [...offsets];
}

function endOfPixels(directories: Directories, starts: Field | undefined, lengths: Field | undefined): number {
  let end = 0;
  for (let i = 0; i < (starts?.count ?? 0); i++) {
    end = Math.max(end, (directories.value(starts, i) ?? 0) + (directories.value(lengths, i) ?? 0));
  }
  return end;
}
