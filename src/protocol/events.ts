import type { Size } from '../pixels/geometry.js';
import type { Pixels } from '../pixels/pixels.js';
import type { FrameInfo, ImageInfo } from './contracts.js';

/** The header. It comes once, before anything but warnings. */
export interface InitEvent extends Size {
  type: 'init';
  info: ImageInfo;
}

/** A rectangle that replaces what it covers. */
export type PixelsEvent = Pixels & { type: 'pixels' };

/** A preview of the whole canvas is done. */
export interface PassEvent {
  type: 'pass';
  pass: number;
}

/** The canvas holds a finished frame. */
export interface FrameEvent extends FrameInfo {
  type: 'frame';
}

/** A fault that did not stop the image. */
export interface WarningEvent {
  type: 'warning';
  message: string;
}

/** The consumer calls as values. The end of the sequence is success, and a thrown `ImageError` is failure. */
export type ImageEvent = InitEvent | PixelsEvent | PassEvent | FrameEvent | WarningEvent;

/** The fields are spelled out, since V8 takes microseconds to spread objects that come in many shapes. */
export function pixelsEvent(pixels: Pixels, { x, y }: { x: number; y: number } = pixels): PixelsEvent {
  const { width, height, encoding, data } = pixels;
  return pixels.encoding === 'indexed'
    ? { type: 'pixels', x, y, width, height, encoding: 'indexed', data: pixels.data, palette: pixels.palette }
    : ({ type: 'pixels', x, y, width, height, encoding, data } as PixelsEvent);
}

/** Gives indexed pixels this very palette. One counts as new unless it is the same array, and one from a thread never is. */
export async function* inPalette<Result>(
  events: AsyncGenerator<ImageEvent, Result>,
  palette: Uint32Array,
): AsyncGenerator<ImageEvent, Result> {
  try {
    for (let next = await events.next(); ; next = await events.next()) {
      if (next.done) return next.value;
      yield 'palette' in next.value ? { ...next.value, palette } : next.value;
    }
  } finally {
    await events.return(undefined as Result);
  }
}

export function warning(message: string): WarningEvent {
  return { type: 'warning', message };
}

/** The format of an image whose producer follows the original contract, which has no `info`. */
export const UNKNOWN_FORMAT = 'unknown';

/** Fills in what a producer did not say with what promises nothing. */
export function completeInfo(info: Partial<ImageInfo> = {}): ImageInfo {
  return {
    format: UNKNOWN_FORMAT,
    colorType: 'rgb',
    hasAlpha: true,
    bitDepth: 8,
    progressive: false,
    topDown: false,
    orientation: 1,
    ...info,
  };
}
