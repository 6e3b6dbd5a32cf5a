import { type Samples, signedWordsOf } from '../../../src/pixels/pixels.js';

/** Splits RGBA into four planes, in memory that the next call reuses. */
export class ChannelSplitter {
  #scratch = new Int32Array(0);

  split(rgba: Samples): Samples[] {
    const count = rgba.length / 4;
    const planeWords = Math.ceil((count * rgba.BYTES_PER_ELEMENT) / 4);
    if (this.#scratch.length < planeWords * 4) this.#scratch = new Int32Array(planeWords * 4);
    const { buffer } = this.#scratch;
    const Plane = rgba instanceof Uint16Array ? Uint16Array : Uint8Array;
    const planes = [0, 1, 2, 3].map((channel) => new Plane(buffer, channel * planeWords * 4, count));

    const done = rgba instanceof Uint16Array ? 0 : transposeBytes(signedWordsOf(rgba), this.#scratch, planeWords);
    for (const [channel, plane] of planes.entries()) {
      for (let i = done; i < count; i++) plane[i] = rgba[i * 4 + channel];
    }
    return planes;
  }
}

/** Four pixels at a time, as a 4×4 transpose of bytes: eight memory operations for thirty-two. Returns how many. */
function transposeBytes(pixels: Int32Array, planes: Int32Array, planeWords: number): number {
  const groups = pixels.length >>> 2;
  for (let i = 0; i < groups; i++) {
    const a = pixels[4 * i];
    const b = pixels[4 * i + 1];
    const c = pixels[4 * i + 2];
    const d = pixels[4 * i + 3];
    const redBlueAB = (a & 0x00ff00ff) | ((b & 0x00ff00ff) << 8);
    const redBlueCD = (c & 0x00ff00ff) | ((d & 0x00ff00ff) << 8);
    const greenAlphaAB = ((a >>> 8) & 0x00ff00ff) | (b & ~0x00ff00ff);
    const greenAlphaCD = ((c >>> 8) & 0x00ff00ff) | (d & ~0x00ff00ff);
    planes[i] = (redBlueAB & 0xffff) | (redBlueCD << 16);
    planes[planeWords + i] = (greenAlphaAB & 0xffff) | (greenAlphaCD << 16);
    planes[2 * planeWords + i] = (redBlueAB >>> 16) | (redBlueCD & ~0xffff);
    planes[3 * planeWords + i] = (greenAlphaAB >>> 16) | (greenAlphaCD & ~0xffff);
  }
  return groups * 4;
}

export function mapIndices(indices: Uint8Array, palette: Uint32Array, level: (entry: number) => number): Uint8Array {
  const table = Uint8Array.from(palette, level);
  if (table.every((value, index) => value === index)) return indices;
  const plane = new Uint8Array(indices.length);
  for (let i = 0; i < indices.length; i++) plane[i] = table[indices[i]];
  return plane;
}

/** Whether every sample has its largest value. A plane is a quarter of the memory of its pixels, and is read by words. */
export function isFull(plane: Samples): boolean {
  const words = signedWordsOf(plane);
  let common = -1;
  for (let i = 0; i < words.length; i++) common &= words[i];
  const rest = plane.subarray(words.byteLength / plane.BYTES_PER_ELEMENT);
  return common === -1 && rest.every((sample) => sample === 256 ** plane.BYTES_PER_ELEMENT - 1);
}
