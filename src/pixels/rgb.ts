import { kernel } from './rgb.generated.js';

/** Small enough to stay in the processor's cache. */
const PIECE_BYTES = 64 * 1024;

/** Writes `rgba` to `rgb` without its alpha. sharp takes half as long again to encode pixels that have one to remove. */
export function packRgb(rgba: Uint8Array, rgb: Uint8Array = new Uint8Array(rgba.length * 0.75)): Uint8Array {
  const space = kernel.open();
  const address = space.scratch(PIECE_BYTES);
  for (let at = 0; at < rgba.length; at += PIECE_BYTES) {
    const piece = rgba.subarray(at, at + PIECE_BYTES);
    space.bytes.set(piece, address);
    space.api.dropAlpha(address, piece.length / 4);
    rgb.set(space.view(address, piece.length * 0.75), at * 0.75);
  }
  space.close();
  return rgb;
}
