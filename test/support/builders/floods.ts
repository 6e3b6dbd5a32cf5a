import { deflateSync } from 'node:zlib';
import { webpAnimation } from './animations.js';
import { gif } from './gif.js';
import { bytes, little, picture, uint16, uint32 } from './pictures.js';
import { chunk, IEND, pngStart } from './png.js';

// Files with very many of one small thing.

const dot = { width: 1, height: 1 };
export const repeat = (part, count) => Buffer.alloc(part.length * count, part);

export function gifOfDots(count) {
  const [empty, one] = [[], [dot]].map((frames) => gif({ ...dot, frames }));
  return bytes(empty.subarray(0, -1), repeat(one.subarray(empty.length - 1, -1), count), ';');
}

export function apngOfDots(count) {
  const data = deflateSync(Buffer.alloc(4));
  const control = (sequence) => chunk('fcTL', [sequence, 1, 1, 0, 0].flatMap(uint32), uint16(1), uint16(10), [0, 0]);
  const later = Array.from({ length: count - 1 }, (_, i) =>
    bytes(control(2 * i + 1), chunk('fdAT', uint32(2 * i + 2), data)),
  );
  return Buffer.concat([
    pngStart(dot),
    chunk('acTL', uint32(count), uint32(0)),
    control(0),
    chunk('IDAT', data),
    ...later,
    IEND,
  ]);
}

export async function webpOfDots(count) {
  const { file } = await webpAnimation({ ...dot, frames: [{ ...dot, transparent: true }] });
  const at = file.indexOf('ANMF');
  const body = bytes(file.subarray(8, at), repeat(file.subarray(at), count));
  return bytes('RIFF', little(body.length, 4), body);
}

/** A progressive JPEG whose last scan comes again and again. */
export async function jpegOfScans(count) {
  const file = await picture(800, 800).jpeg({ progressive: true }).toBuffer();
  const at = file.lastIndexOf(Buffer.of(0xff, 0xda));
  return bytes(file.subarray(0, -2), repeat(file.subarray(at, at + 20), count), file.subarray(-2));
}
