import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { spells } from '../../../src/bytes/bytes.js';
import { completeInfo, type ImageEvent, type InitEvent, warning } from '../../../src/protocol/events.js';
import { scaledHeader } from '../../../src/stages/scaled.js';
import { type DecodeContext, type ImageFormat, type Reduction, reductionOf } from '../../format.js';
import type { SharpRequest } from '../../sharp.js';
import { hasUsualTones, unusableProfile } from '../icc.js';
import { skipAppendix } from './appendix.js';
import { decodeBaseline } from './baseline.js';
import { colored } from './colors.js';
import { decodeKeptFile } from './decode-kept-file.js';
import { type Header, readHeader } from './header.js';
import { isForKernel, planScan } from './plan.js';
import { startStreaming } from './streaming.js';

export const jpegFormat: ImageFormat = { name: 'jpeg', matches: (head) => spells(head, '\xff\xd8'), decode };

async function* decode(reader: ByteReader, context: DecodeContext): AsyncGenerator<ImageEvent> {
  const header = await readHeader(reader, context);
  const streams = context.jpegDecoder !== 'sharp' && isForKernel(header);
  const headerNow = (): InitEvent => initOf(header, streams && context.previews && !reader.complete);
  const reduction = onLoading(header, await reductionOf(context, headerNow()));
  const init = headerNow(); // The consumers may want no previews.
  if (header.strayBytes > 0) yield warning(`The JPEG has ${header.strayBytes} stray bytes between its segments`);
  if (header.hasUnusableProfile) yield warning(unusableProfile('JPEG'));
  yield reduction ? scaledHeader(init, reduction.init) : init;

  const streaming = streams ? await startStreaming(reader, header, reduction?.scaling, context) : undefined;
  try {
    const onlyScan = !header.frame.progressive && planScan(header, header.scan);
    if (streaming && onlyScan) yield* colored(decodeBaseline(reader, onlyScan, streaming), streaming.coloring);
    else yield* decodeKeptFile(reader, context, header, requestOf(header, reduction, context.signal), streaming);
  } finally {
    streaming?.decoder.close();
  }
  await skipAppendix(reader, header.appendix);
}

/** The producer's own scaler is left with a size that grows on one side, and with what libjpeg cannot reduce. */
function onLoading({ frame }: Header, reduction: Reduction | undefined): Reduction | undefined {
  const shrinks = reduction && reduction.init.width <= frame.width && reduction.init.height <= frame.height;
  return shrinks && !frame.lossless ? reduction : undefined;
}

function initOf({ frame, orientation }: Header, previews: boolean): InitEvent {
  const { width, height, progressive, components } = frame;
  const colorType = components.length === 1 ? 'gray' : 'rgb';
  const topDown = !(progressive && previews);
  return {
    type: 'init',
    width,
    height,
    info: completeInfo({ format: 'jpeg', colorType, hasAlpha: false, progressive, topDown, orientation }),
  };
}

function requestOf({ frame, profile }: Header, fit: Reduction | undefined, signal: AbortSignal): SharpRequest {
  return {
    kind: 'JPEG',
    size: frame,
    fit,
    signal,
    gray: frame.components.length === 1,
    hasProfile: profile !== undefined,
    convertsLate: profile !== undefined && frame.components.length === 3 && hasUsualTones(profile),
  };
}
