import { Canvas } from '../../../src/pixels/canvas.js';
import type { Rect, Size } from '../../../src/pixels/geometry.js';
import { areaOf, union } from '../../../src/pixels/geometry.js';
import type { DirectPixels } from '../../../src/pixels/pixels.js';
import { bytesOf, directPixels, paintInto, signedWordsOf, toRgba } from '../../../src/pixels/pixels.js';
import { boundsWhere, ONE_PIXEL } from '../changes.js';
import type { Moment } from '../moments.js';

const OPAQUE = 0xff << 24;

/** One frame as a GIF stores it: pixels that are drawn over the screen. */
export interface Patch {
  pixels: DirectPixels;
  duration: number;
  /** Whether its area becomes transparent when its time is up. */
  clears: boolean;
}

/**
 * A pixel that stays is transparent in a patch. It is never drawn again with another palette, so it cannot flicker.
 * A GIF can erase only by clearing the area of the frame before, so each patch waits to see the next frame.
 */
export async function* patchesOf(size: Size, moments: AsyncIterable<Moment>): AsyncGenerator<Patch> {
  /** The source's colours of what is on the screen. */
  const screen = new Canvas(size);
  let held: Patch | undefined;
  for await (const { canvas, dirty = ONE_PIXEL, duration } of moments) {
    const [shown, wanted] = [signedWordsOf(screen.samples), signedWordsOf(toRgba(canvas.view()))];
    let area = dirty;
    const erased = boundsWhere(dirty, size.width, (at) => shown[at] < 0 && wanted[at] >= 0);
    if (held && erased) {
      held = { ...held, pixels: padded(held.pixels, union(held.pixels, erased)), clears: true };
      screen.clear(held.pixels);
      area = union(area, held.pixels);
    }
    const changed = held ? boundsWhere(area, size.width, (at) => shown[at] !== onOrOff(wanted[at])) : area;
    const pixels = draw(changed ?? ONE_PIXEL, size.width, shown, wanted);
    if (held) yield held;
    held = { pixels, duration, clears: false };
  }
  if (held) yield held;
}

/** `pixels` on a transparent ground. */
export function padded(pixels: DirectPixels, area: Rect): DirectPixels {
  const ground = directPixels(area, new Uint8Array(4 * areaOf(area)));
  paintInto(ground, pixels);
  return ground;
}

/** Half of full alpha or more is opaque, as in sharp. */
function onOrOff(pixel: number): number {
  return (pixel | OPAQUE) & (pixel >> 31);
}

/** Brings `area` of the screen up to date, and returns the pixels that it took. */
function draw(area: Rect, width: number, shown: Int32Array, wanted: Int32Array): DirectPixels {
  const patch = new Int32Array(areaOf(area));
  for (let y = 0, to = 0; y < area.height; y++) {
    for (let at = (area.y + y) * width + area.x, end = at + area.width; at < end; at++, to++) {
      const pixel = onOrOff(wanted[at]);
      if (pixel !== shown[at]) patch[to] = shown[at] = pixel;
    }
  }
  return directPixels(area, bytesOf(patch));
}
