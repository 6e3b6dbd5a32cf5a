import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { truncated } from '../../../src/bytes/source-reader.js';
import { isTiff } from '../../../src/containers/ifd.js';
import { corrupt, unless } from '../../../src/protocol/errors.js';
import { type ImageEvent, type InitEvent, warning } from '../../../src/protocol/events.js';
import { type DecodeContext, type ImageFormat, reductionOf } from '../../format.js';
import { inspectWithSharp, type SharpRequest } from '../../sharp.js';
import { checkPage } from '../pages.js';
import { bandEvents, colorsOf, headerOf } from '../whole-file.js';
import { conditionOf } from './damage.js';
import { Directory, findPages, firstOffset } from './directory.js';
import { needsUnpacking, readLayout } from './layout.js';
import { noteFields } from './metadata.js';
import { decodePage, headerFile, type Page } from './pixels.js';
import { isPreview, refuseRawPhoto } from './raw-photo.js';
import { findSegments } from './segments.js';
import { Photometric, Tag } from './tags.js';

export const tiffFormat: ImageFormat = { name: 'tiff', matches: isTiff, decode };

async function* decode(reader: ByteReader, context: DecodeContext): AsyncGenerator<ImageEvent> {
  const { directory, offset, pages, isCut } = await openPage(reader, context);
  const { bytes, someAreMissing } = await directory.awaitValues();
  context.countMetadata(bytes);
  const layout = readLayout(directory, context.limits);
  context.metadata?.note('xmp', directory.stored(Tag.xmp)?.bytes);
  context.metadata?.note('icc', directory.stored(Tag.iccProfile)?.bytes);

  const request = { kind: 'TIFF', signal: context.signal, unlimited: true };
  const metadata = await inspectWithSharp(headerFile(directory, layout), request);
  const hasAlpha = layout.alpha !== undefined;
  const header = headerOf({ ...metadata, hasAlpha, orientation: orientationOf(directory) }, 'tiff');
  const init: InitEvent = { ...header, info: { ...header.info, pages } };
  // sharp resizes Lab as if its bytes were RGBA. Such a page, like an unpacked one, is left to the producer's scaler.
  const lab = layout.photometric === Photometric.lab;
  const fit = lab || needsUnpacking(layout) ? undefined : await reductionOf(context, init);
  yield fit?.init ?? init;

  await reader.request(Number.POSITIVE_INFINITY);
  const file = reader.peek();
  if (context.metadata) noteFields(context.metadata, file, offset);
  const { segments, overruns } = findSegments(directory, layout, file.length);
  const page = { directory, layout, file, segments };
  yield* pixelsOf(page, { ...request, ...colorsOf(metadata), size: init, fit, lab }, overruns);
  if (isCut) yield warning("The TIFF's chain of directories runs past the end of the file");
  if (someAreMissing) yield warning('A field of the TIFF lies past the end of the file');
  if (context.page === 0 && isPreview(directory)) yield warning("The TIFF's first page is a preview of a larger image");
  reader.take();
}

async function openPage(
  reader: ByteReader,
  { limits, page }: DecodeContext,
): Promise<{ directory: Directory; offset: number; pages: number; isCut: boolean }> {
  const first = await firstOffset(reader);
  if (first === 0) throw corrupt('The TIFF has no directory');
  await refuseRawPhoto(reader, await Directory.at(reader, first));
  const { offsets, isCut } = await findPages(reader, limits);
  if (isCut && page >= offsets.length) throw truncated(reader.buffered);
  checkPage(page, offsets.length);
  return { directory: await Directory.at(reader, offsets[page]), offset: offsets[page], pages: offsets.length, isCut };
}

function orientationOf(directory: Directory): number {
  const orientation = (directory.stored(Tag.orientation) && directory.value(Tag.orientation)) ?? 1;
  return orientation >= 1 && orientation <= 8 ? orientation : 1;
}

/** Only a strict decode tells of damage, and only a lenient one gives the pixels around it. */
async function* pixelsOf(page: Page, request: SharpRequest, overruns: boolean): AsyncGenerator<ImageEvent> {
  const strict = decodePage(page, { ...request, strict: true }).catch(unless('CORRUPT'));
  const condition = await conditionOf(page, request, strict.then(Boolean));
  if (condition !== 'sound' && overruns) throw truncated(page.file.length);
  yield* bandEvents((await strict) ?? (await decodePage(page, request)));
  if (condition === 'damaged') throw corrupt('A strip or tile of the TIFF is damaged');
  if (condition === 'irregular')
    yield warning("The TIFF's compressed data is irregular, and some of it may be damaged");
  if (overruns) yield warning('The length of a strip or tile of the TIFF runs past the end of the file');
}
