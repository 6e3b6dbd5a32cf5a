import type { Metadata } from 'sharp';
import type { ByteReader } from '../../src/bytes/byte-reader.js';
import { type Pixels, splitIntoBands } from '../../src/pixels/pixels.js';
import { hasCode } from '../../src/protocol/errors.js';
import { completeInfo, type ImageEvent, type InitEvent, pixelsEvent } from '../../src/protocol/events.js';
import type { DecodeContext } from '../format.js';
import { reductionOf } from '../format.js';
import { decodeWithSharp, inspectWithSharp, type SharpRequest } from '../sharp.js';
import { checkPage } from './pages.js';

/** A format that takes one sharp call on the whole file, and whose header sharp reads too. */
export interface WholeFile {
  format: string;
  /** The name in messages. */
  kind: string;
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
  const request = { kind: file.kind, signal: context.signal, page: context.page };
  const first = await inspectWithSharp(reader.peek(), { ...request, page: 0 }).catch(async (error: unknown) => {
    if (!hasCode(error, 'CORRUPT')) throw error;
    await file.awaitRest();
    return inspectWithSharp(reader.peek(), { ...request, page: 0 });
  });
  const { pages = 1 } = first;
  checkPage(context.page, pages);
  const metadata = context.page === 0 ? first : await inspectWithSharp(reader.peek(), request);
  noteMetadata(context, metadata);
  const header = headerOf(metadata, file.format);
  const init = pages > 1 ? { ...header, info: { ...header.info, pages } } : header;
  const fit = await reductionOf(context, init);
  yield fit?.init ?? init;

  await file.awaitRest();
  const colors = colorsOf(metadata);
  yield* bandEvents(await decodeWithSharp(await reader.readToEnd(), { ...request, ...colors, size: init, fit }));
}

export function noteMetadata(context: DecodeContext, metadata: Metadata): void {
  for (const kind of ['exif', 'xmp', 'icc'] as const) context.metadata?.note(kind, metadata[kind]);
}

/** What to ask sharp for, so that the pixels keep the file's depth. */
export function colorsOf(metadata: Metadata): Pick<SharpRequest, 'deep' | 'gray' | 'hasProfile'> {
  const { space, depth, channels, hasAlpha, hasProfile } = metadata;
  const deep = depth === 'ushort' && (space === 'rgb16' || space === 'grey16') ? space : undefined;
  return { deep, gray: channels <= 2 && !hasAlpha && !deep, hasProfile };
}

export function headerOf(metadata: Metadata, format: string): InitEvent {
  const { width, height, hasAlpha, channels, orientation = 1, bitsPerSample = 8 } = metadata;
  const colorType = channels <= 2 ? 'gray' : 'rgb';
  const info = completeInfo({ format, colorType, hasAlpha, bitDepth: bitsPerSample, topDown: true, orientation });
  return { type: 'init', width, height, info };
}
