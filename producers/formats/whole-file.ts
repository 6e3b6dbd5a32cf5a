import type { Metadata } from 'sharp';
import type { ByteReader } from '../../src/bytes/byte-reader.js';
import { type Pixels, splitIntoBands } from '../../src/pixels/pixels.js';
import { hasCode } from '../../src/protocol/errors.js';
import { completeInfo, type ImageEvent, type InitEvent, pixelsEvent } from '../../src/protocol/events.js';
import type { DecodeContext } from '../format.js';
import { reductionOf } from '../format.js';
import { decodeWithSharp, inspectWithSharp } from '../sharp.js';

/** A format that takes one sharp call on the whole file, and whose header sharp reads too. */
export interface WholeFile {
  format: string;
  /** The name in messages. */
  kind: string;
  pages?: number;
  /** Waits for the rest without consuming it, and throws `TRUNCATED` if the file is not whole. */
  awaitRest(): Promise<void>;
}

export function* bandEvents(pixels: Pixels): Generator<ImageEvent> {
  for (const band of splitIntoBands(pixels)) yield pixelsEvent(band);
}

/** Call it when the header is buffered, and nothing has been consumed. */
export async function* decodeWholeFile(
  reader: ByteReader,
  context: DecodeContext,
  file: WholeFile,
): AsyncGenerator<ImageEvent> {
  const request = { kind: file.kind, signal: context.signal, page: file.pages && context.page };
  const metadata = await inspectWithSharp(reader.peek(), request).catch(async (error: unknown) => {
    if (!hasCode(error, 'CORRUPT')) throw error;
    await file.awaitRest();
    return inspectWithSharp(reader.peek(), request);
  });
  for (const kind of ['exif', 'xmp', 'icc'] as const) context.metadata?.note(kind, metadata[kind]);
  const init = headerOf(metadata, file);
  const fit = await reductionOf(context, init);
  yield fit?.init ?? init;

  await file.awaitRest();
  const { space, hasProfile } = metadata;
  const deep = metadata.depth === 'ushort' && (space === 'rgb16' || space === 'grey16') ? space : undefined;
  const gray = init.info.colorType === 'gray' && !init.info.hasAlpha && !deep;
  yield* bandEvents(
    await decodeWithSharp(await reader.readToEnd(), { ...request, size: init, fit, deep, gray, hasProfile }),
  );
}

function headerOf(metadata: Metadata, { format, pages }: WholeFile): InitEvent {
  const { width, height, hasAlpha, channels, orientation = 1, bitsPerSample = 8 } = metadata;
  const colorType = channels <= 2 ? 'gray' : 'rgb';
  const info = completeInfo({ format, colorType, hasAlpha, bitDepth: bitsPerSample, topDown: true, orientation });
  return { type: 'init', width, height, info: pages ? { ...info, pages } : info };
}
