import { kernel } from './blend.generated.js';
import type { Canvas } from './canvas.js';
import type { Pixels, Samples } from './pixels.js';
import { swapBytes } from './pixels.js';

/** Small enough for both layers to stay in the processor's cache. */
const PIECE_PIXELS = 16_384;

/** Draws `pixels` over what the canvas has, with straight alpha on both sides (PNG §13.16). */
export function blendOnto(canvas: Canvas, pixels: Pixels): void {
  const { x, y, width, height } = pixels;
  const isStencil =
    pixels.encoding === 'indexed' && canvas.samples instanceof Uint8Array && pixels.palette.every(isOnOrOff);
  const above = isStencil ? pixels.data : canvas.match(pixels);
  const size = isStencil ? 1 : 4;

  const space = kernel.open();
  const [belowAt, aboveAt] = [space.allocate(4 * PIECE_PIXELS), space.allocate(4 * PIECE_PIXELS)];
  const colors = isStencil ? space.store(pixels.palette.map(swapBytes)) : 0;
  // Whole rows lie back to back, and are one run.
  const run = width === canvas.width ? width * height : width;
  for (let done = 0; done < width * height; ) {
    const count = Math.min(PIECE_PIXELS, run - (done % run));
    const start = (y + Math.floor(done / width)) * canvas.width + x + (done % width);
    const below = canvas.samples.subarray(4 * start, 4 * (start + count));
    const piece = above.subarray(size * done, size * (done + count));
    done += count;
    if (below instanceof Uint16Array) {
      blendShorts(below, piece);
      continue;
    }
    space.bytes.set(below, belowAt);
    space.bytes.set(piece, aboveAt);
    if (isStencil) space.api.stencilIndices(belowAt, aboveAt, count, colors);
    else space.api.blendPixels(belowAt, aboveAt, count);
    below.set(space.view(belowAt, below.length));
  }
  space.close();
}

function isOnOrOff(entry: number): boolean {
  return (entry & 0xff) === 0 || (entry & 0xff) === 0xff;
}

function blendShorts(below: Uint16Array, above: Samples): void {
  for (let i = 0; i < above.length; i += 4) {
    const alpha = above[i + 3];
    if (alpha === 0) continue;
    const showing = (below[i + 3] * (0xffff - alpha)) / 0xffff;
    const share = alpha / (alpha + showing);
    for (let c = i; c < i + 3; c++) below[c] += (above[c] - below[c]) * share + 0.5;
    below[i + 3] = alpha + showing + 0.5;
  }
}
