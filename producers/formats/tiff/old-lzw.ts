// The LZW from before TIFF 6.0 packs its codes lowest bit first. libtiff decodes it, but warns whether or not it is sound.
const [CLEAR, END, FIRST_FREE] = [256, 257, 258];
const [NARROWEST, WIDEST] = [9, 12];

/** As libtiff tells it: by a clear code in that bit order. */
export function isOldLzw(stream: Uint8Array): boolean {
  return stream[0] === 0 && (stream[1] & 1) === 1;
}

/** Whether valid codes give at least `wanted` bytes. Only the lengths of the strings are followed. */
export function oldLzwFills(stream: Uint8Array, wanted: number): boolean {
  const lengths = new Uint16Array(1 << WIDEST).fill(1, 0, CLEAR);
  let [free, width, previous, filled] = [FIRST_FREE, NARROWEST, 0, 0];
  for (let bit = 0; filled < wanted && bit + width <= 8 * stream.length; ) {
    const at = Math.floor(bit / 8);
    const code = ((stream[at] | (stream[at + 1] << 8) | (stream[at + 2] << 16)) >> (bit % 8)) & ((1 << width) - 1);
    bit += width;
    if (code === CLEAR) {
      [free, width, previous] = [FIRST_FREE, NARROWEST, 0];
      continue;
    }
    if (previous > 0 && free < lengths.length) lengths[free++] = previous + 1;
    if (code === END || code >= free) return false;
    if (free === 1 << width && width < WIDEST) width++;
    previous = lengths[code];
    filled += previous;
  }
  return filled >= wanted;
}
