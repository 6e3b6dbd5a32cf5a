// A WebP's frame is made of blocks of 8 × 8 pixels. A row of blocks has a byte for each, which is 1 if it is drawn.

export enum Finding {
  HAS_ALPHA = 1,
  /** A pixel has become one that the screen would show through, so the frame cannot be drawn over it. */
  ERASES = 2,
}

let runs = 0;
let drawnPixels = 0;

/** The runs of one colour in the row that was last cut. */
export function runsInRow(): i32 {
  return runs;
}

export function drawnInRow(): i32 {
  return drawnPixels;
}

/** Marks the blocks within `margin` pixels of the marked ones from `x` up to `end`. */
export function markBlocks(marks: usize, x: i32, end: i32, margin: i32, blocks: usize): void {
  for (; x < end; x++) {
    if (!load<u8>(marks + x)) continue;
    store<u8>(blocks + (max(0, x - margin) >> 3), 1);
    store<u8>(blocks + ((x + margin) >> 3), 1);
  }
}

/** Copies the pixels of marked blocks, or all if `replaces`, to `to`, and notes them as drawn. Returns the findings. */
export function cutRow(
  wanted: usize,
  drawn: usize,
  marks: usize,
  blocks: usize,
  x: i32,
  end: i32,
  replaces: bool,
  to: usize,
): i32 {
  let findings = 0;
  runs = drawnPixels = 0;
  for (let last: u32 = 0; x < end; x++, to += 4) {
    const pixel = load<u32>(wanted + 4 * x);
    const isOpaque = pixel >> 24 === 255;
    if (!isOpaque && load<u8>(marks + x)) findings |= Finding.ERASES;
    const isDrawn = replaces || (isOpaque && load<u8>(blocks + (x >> 3)) !== 0);
    if (!isDrawn || !isOpaque) findings |= Finding.HAS_ALPHA;
    if (!isDrawn) continue;
    store<u32>(to, pixel);
    store<u32>(drawn + 4 * x, pixel);
    if (pixel !== last) runs++;
    drawnPixels++;
    last = pixel;
  }
  return findings;
}

/** The mean colour of the pixels that show in a block, or `otherwise`. */
export function meanColor(wanted: usize, stride: i32, width: i32, height: i32, otherwise: u32): u32 {
  let redAndBlue: u32 = 0;
  let green: u32 = 0;
  let count: u32 = 0;
  for (let y = 0; y < height; y++, wanted += stride) {
    for (let x = 0; x < width; x++) {
      const pixel = load<u32>(wanted + 4 * x);
      if (pixel >> 24 === 0) continue;
      redAndBlue += pixel & 0xff00ff;
      green += (pixel >> 8) & 255;
      count++;
    }
  }
  if (count === 0) return otherwise;
  return ((redAndBlue & 0xffff) / count) | ((green / count) << 8) | (((redAndBlue >> 16) / count) << 16);
}

export function tintHoles(pixels: usize, stride: i32, width: i32, height: i32, color: u32): void {
  for (let y = 0; y < height; y++, pixels += stride) {
    for (let x = 0; x < width; x++) if (load<u32>(pixels + 4 * x) === 0) store<u32>(pixels + 4 * x, color);
  }
}
