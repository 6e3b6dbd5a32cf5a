import sharp from 'sharp';
import { noise, random } from './pictures.js';

const GLYPH = { width: 8, height: 12, kinds: 40 };

/** A white page with lines of letter-like marks from `top` to `bottom`, ready for sharp to encode. */
export function textPage(width, height, top = 0, bottom = height) {
  const area = GLYPH.width * GLYPH.height;
  const glyphs = noise(GLYPH.kinds * area).map((value) => (value < 90 ? 2 * value : 255));
  const next = random();
  const data = Buffer.alloc(3 * width * height, 255);
  for (let line = top; line + GLYPH.height <= bottom; line += 22) {
    for (let left = 16; left + 24 <= width; left += GLYPH.width) {
      const glyph = glyphs.subarray(area * next(GLYPH.kinds));
      for (let i = 0; i < area; i++) {
        const at = 3 * (width * (line + Math.floor(i / GLYPH.width)) + left + (i % GLYPH.width));
        data.fill(glyph[i], at, at + 2);
      }
    }
  }
  return sharp(data, { raw: { width, height, channels: 3 } });
}

/** Frames in which an opaque square moves over `ground`, which is RGBA. */
export function sprite(ground, side = 64, frames = 4) {
  const data = Buffer.alloc(4 * side * side * frames);
  for (let i = 0; i < data.length / 4; i++) {
    const [x, y, frame] = [i % side, Math.floor(i / side) % side, Math.floor(i / side / side)];
    data.set(y >= 8 && y < 24 && x >> 4 === frame ? [255, 4 * x, 8 * y, 255] : ground, 4 * i);
  }
  return sharp(data, { raw: { width: side, height: side * frames, channels: 4, pageHeight: side } });
}
