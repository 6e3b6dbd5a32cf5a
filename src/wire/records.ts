// The layout of the bytes is specified in docs/wire-format.md.

import { viewOf } from '../bytes/bytes.js';
import type { Rect } from '../pixels/geometry.js';
import { BAND_PIXELS } from '../pixels/geometry.js';
import type { Pixels } from '../pixels/pixels.js';
import { corrupt } from '../protocol/errors.js';
import type { FrameEvent, InitEvent } from '../protocol/events.js';

export const SIGNATURE = 'RFLW';
export const VERSION = 1;
export const MEDIA_TYPE = 'application/vnd.rasterflow';

/** The first byte of a record. Its length follows. */
export const Tag = { init: 1, palette: 2, pixels: 3, pass: 4, frame: 5, warning: 6, done: 7, error: 8 } as const;
export const RECORD_HEAD_BYTES = 5;
/** For any record but pixels. */
export const MAX_BODY_BYTES = 4096;
/** For a record of more than one row. The writer sends a band as one record, so the two change only with `VERSION`. */
export const MAX_RECORD_PIXELS: 262_144 = BAND_PIXELS;

export const PIXEL_BYTES = { indexed: 1, rgba: 4, rgba16: 8 } as const;
const ENCODINGS = ['indexed', 'rgba', 'rgba16'] as const;
const COLOR_TYPES = ['gray', 'palette', 'rgb'] as const;
const Flag = { alpha: 1, progressive: 2, topDown: 4, loop: 8, pages: 16 } as const;
const INIT_BYTES = 20;

export interface PixelsHead extends Rect {
  encoding: Pixels['encoding'];
  deflated: boolean;
}
export const PIXELS_HEAD_BYTES = 18;

export function encodeWords(words: ArrayLike<number>): Uint8Array {
  const bytes = new Uint8Array(4 * words.length);
  const view = viewOf(bytes);
  for (let i = 0; i < words.length; i++) view.setUint32(4 * i, words[i]);
  return bytes;
}

/** The first `count` numbers of 32 bits. */
export function decodeWords(bytes: Uint8Array, count: number): Uint32Array {
  const view = fieldsOf(bytes, 4 * count);
  return Uint32Array.from({ length: count }, (_, i) => view.getUint32(4 * i));
}

/** Cut short at a whole character where it is too long for a record. */
export function encodeText(text: string): Uint8Array {
  const bytes = new Uint8Array(MAX_BODY_BYTES - INIT_BYTES);
  return bytes.subarray(0, new TextEncoder().encodeInto(text, bytes).written);
}

export function decodeText(bytes: Uint8Array): string {
  return new TextDecoder().decode(bytes);
}

export function encodeInit({ width, height, info }: InitEvent): Uint8Array[] {
  const { colorType, bitDepth, orientation, loop, pages } = info;
  const flags =
    (info.hasAlpha ? Flag.alpha : 0) |
    (info.progressive ? Flag.progressive : 0) |
    (info.topDown ? Flag.topDown : 0) |
    (loop === undefined ? 0 : Flag.loop) |
    (pages === undefined ? 0 : Flag.pages);
  return [
    encodeWords([width, height, loop ?? 0, pages ?? 0]),
    Uint8Array.of(flags, COLOR_TYPES.indexOf(colorType), bitDepth, orientation),
    encodeText(info.format),
  ];
}

export function decodeInit(body: Uint8Array): InitEvent {
  const [width, height, loop, pages] = decodeWords(body, 4);
  const [flags, colorType, bitDepth, orientation] = body.subarray(16, INIT_BYTES);
  if (!COLOR_TYPES[colorType] || !(bitDepth > 0) || !(orientation >= 1 && orientation <= 8)) {
    throw corrupt('The wire stream has an invalid init record');
  }
  const has = (flag: number): boolean => (flags & flag) !== 0;
  const info = {
    format: decodeText(body.subarray(INIT_BYTES)),
    colorType: COLOR_TYPES[colorType],
    hasAlpha: has(Flag.alpha),
    bitDepth,
    progressive: has(Flag.progressive),
    topDown: has(Flag.topDown),
    orientation,
    ...(has(Flag.loop) && { loop }),
    ...(has(Flag.pages) && { pages }),
  };
  return { type: 'init', width, height, info };
}

export function encodePixelsHead({ x, y, width, height, encoding, deflated }: PixelsHead): Uint8Array[] {
  return [encodeWords([x, y, width, height]), Uint8Array.of(ENCODINGS.indexOf(encoding), Number(deflated))];
}

export function decodePixelsHead(head: Uint8Array): PixelsHead {
  const [x, y, width, height] = decodeWords(head, 4);
  const [encoding, packing] = head.subarray(16);
  if (!ENCODINGS[encoding] || packing > 1) throw corrupt('The wire stream has pixels of an unknown encoding');
  return { x, y, width, height, encoding: ENCODINGS[encoding], deflated: packing === 1 };
}

export function encodeFrame({ index, duration }: FrameEvent): Uint8Array[] {
  const body = encodeWords([index, 0, 0]);
  viewOf(body).setFloat64(4, duration);
  return [body];
}

export function decodeFrame(body: Uint8Array): FrameEvent {
  const view = fieldsOf(body, 12);
  return { type: 'frame', index: view.getUint32(0), duration: view.getFloat64(4) };
}

function fieldsOf(body: Uint8Array, length: number): DataView {
  if (body.length < length) throw corrupt('A record of the wire stream is too short for its fields');
  return viewOf(body);
}
