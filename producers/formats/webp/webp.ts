import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { spells } from '../../../src/bytes/bytes.js';
import { exifOrientation } from '../../../src/containers/exif.js';
import { chunksOf, Flag } from '../../../src/containers/riff.js';
import { completeInfo, type ImageEvent, type InitEvent } from '../../../src/protocol/events.js';
import { enforce } from '../../../src/protocol/limits.js';
import type { DecodeContext, ImageFormat } from '../../format.js';
import { reductionOf } from '../../format.js';
import { decodeWithSharp } from '../../sharp.js';
import { bandEvents } from '../whole-file.js';
import { readAnimation } from './animation.js';
import { noteChunk, peekChunk, peekHeader } from './header.js';

export const webpFormat: ImageFormat = {
  name: 'webp',
  matches: (head) => spells(head, 'RIFF') && spells(head, 'WEBP', 8),
  decode,
};

async function* decode(reader: ByteReader, context: DecodeContext): AsyncGenerator<ImageEvent> {
  const header = await peekHeader(reader);
  const { width, height, flags } = header;
  // The EXIF chunk follows the pixels, so init has to wait for it. A vast canvas need not.
  enforce(context.limits, 'maxPixels', width * height);
  const exif = flags & Flag.exif && context.autoOrient ? await peekChunk(reader, header, 'EXIF') : undefined;
  context.countMetadata(exif?.length ?? 0);
  const orientation = exif ? exifOrientation(exif) : 1;
  const info = completeInfo({ format: 'webp', hasAlpha: (flags & Flag.alpha) !== 0, orientation });

  if (flags & (Flag.exif | Flag.xmp | Flag.profile)) context.metadata?.expectMore();
  if (flags & Flag.animation) return yield* readAnimation(reader, header, info, context);

  const init: InitEvent = { type: 'init', width, height, info: { ...info, topDown: true } };
  const fit = await reductionOf(context, init);
  yield fit?.init ?? init;
  const file = await reader.read(header.fileBytes);
  for (const { type, payload } of chunksOf(file)) noteChunk(context, type, payload);
  yield* bandEvents(await decodeWithSharp(file, { kind: 'WebP', size: header, fit, signal: context.signal }));
}
