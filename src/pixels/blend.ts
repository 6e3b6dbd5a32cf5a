import type { Canvas } from './canvas.js';
import { type Pixels, type Samples, signedWordsOf, swapBytes } from './pixels.js';

/** Draws `pixels` over what the canvas has, with straight alpha on both sides (PNG §13.16). */
export function blendOnto(canvas: Canvas, pixels: Pixels): void {
  if (pixels.encoding === 'indexed' && canvas.samples instanceof Uint8Array && pixels.palette.every(isOnOrOff)) {
    const { x, y, width, height, data, palette } = pixels;
    const [words, colors] = [signedWordsOf(canvas.samples), new Int32Array(palette.map(swapBytes).buffer)];
    for (let row = 0; row < height; row++) {
      stencilRow(words.subarray((y + row) * canvas.width + x), data.subarray(row * width, (row + 1) * width), colors);
    }
    return;
  }
  const source = canvas.match(pixels);
  const length = pixels.width * 4;
  for (let row = 0; row < pixels.height; row++) {
    const start = ((pixels.y + row) * canvas.width + pixels.x) * 4;
    blendRow(canvas.samples.subarray(start, start + length), source.subarray(row * length, (row + 1) * length));
  }
}

function isOnOrOff(entry: number): boolean {
  return (entry & 0xff) === 0 || (entry & 0xff) === 0xff;
}

/** GIF's case. Alpha's high bit becomes a mask, since a branch on it would often be mispredicted. */
function stencilRow(words: Int32Array, indices: Uint8Array, colors: Int32Array): void {
  for (let i = 0; i < indices.length; i++) {
    const color = colors[indices[i]];
    words[i] ^= (words[i] ^ color) & (color >> 31);
  }
}

function blendRow(below: Samples, above: Samples): void {
  const max = 256 ** below.BYTES_PER_ELEMENT - 1;
  for (let i = 0; i < above.length; i += 4) {
    const alpha = above[i + 3];
    if (alpha === 0) continue;
    const showing = (below[i + 3] * (max - alpha)) / max;
    const share = alpha / (alpha + showing);
    for (let c = i; c < i + 3; c++) below[c] += (above[c] - below[c]) * share + 0.5;
    below[i + 3] = alpha + showing + 0.5;
  }
}
