import type { Canvas } from './canvas.js';
import { type Pixels, type Samples, signedWordsOf, swapBytes } from './pixels.js';

/** Draws `pixels` over what the canvas has, with straight alpha on both sides (PNG §13.16). */
export function blendOnto(canvas: Canvas, pixels: Pixels): void {
  const { x, y, width, height } = pixels;
  const startOf = (row: number): number => (y + row) * canvas.width + x;
  if (pixels.encoding === 'indexed' && canvas.samples instanceof Uint8Array && pixels.palette.every(isOnOrOff)) {
    const [words, colors] = [signedWordsOf(canvas.samples), new Int32Array(pixels.palette.map(swapBytes).buffer)];
    const indices = new DataView(pixels.data.buffer, pixels.data.byteOffset, pixels.data.length);
    for (let row = 0; row < height; row++) stencilIndices(words, startOf(row), indices, row * width, width, colors);
    return;
  }
  const source = canvas.match(pixels);
  for (let row = 0; row < height; row++) {
    const below = canvas.samples.subarray(4 * startOf(row), 4 * (startOf(row) + width));
    const above = source.subarray(4 * row * width, 4 * (row + 1) * width);
    const done = above instanceof Uint16Array ? 0 : stencilWords(signedWordsOf(below), signedWordsOf(above));
    blendRow(below, above, 4 * done);
  }
}

function isOnOrOff(entry: number): boolean {
  return (entry & 0xff) === 0 || (entry & 0xff) === 0xff;
}

/** Alpha's high bit becomes a mask, since a branch on it would often be mispredicted. */
const stencil = (below: number, above: number): number => below ^ ((below ^ above) & (above >> 31));

/** GIF's case, and a third faster for loading four indices at once. */
function stencilIndices(
  words: Int32Array,
  start: number,
  indices: DataView,
  first: number,
  count: number,
  colors: Int32Array,
): void {
  const end = start + count;
  let [to, from] = [start, first];
  for (; to + 4 <= end; to += 4, from += 4) {
    const four = indices.getInt32(from, true);
    words[to] = stencil(words[to], colors[four & 0xff]);
    words[to + 1] = stencil(words[to + 1], colors[(four >> 8) & 0xff]);
    words[to + 2] = stencil(words[to + 2], colors[(four >> 16) & 0xff]);
    words[to + 3] = stencil(words[to + 3], colors[four >>> 24]);
  }
  for (; to < end; to++, from++) words[to] = stencil(words[to], colors[indices.getUint8(from)]);
}

/** Goes on while each pixel is opaque or transparent, as most of an animation's are, and returns how far. */
function stencilWords(below: Int32Array, above: Int32Array): number {
  let i = 0;
  for (; i < above.length && above[i] >> 24 === above[i] >> 31; i++) below[i] = stencil(below[i], above[i]);
  return i;
}

function blendRow(below: Samples, above: Samples, from: number): void {
  const max = 256 ** below.BYTES_PER_ELEMENT - 1;
  for (let i = from; i < above.length; i += 4) {
    const alpha = above[i + 3];
    if (alpha === 0) continue;
    const showing = (below[i + 3] * (max - alpha)) / max;
    const share = alpha / (alpha + showing);
    for (let c = i; c < i + 3; c++) below[c] += (above[c] - below[c]) * share + 0.5;
    below[i + 3] = alpha + showing + 0.5;
  }
}
