import fc from 'fast-check';
import { jpeg, SAMPLINGS } from './builders/jpeg.js';
import { PNG_KINDS, png } from './builders/png.js';

const share = process.env.SHORT_PROPERTIES ? 1 / 5 : 1;
export const seeded = (runs) => ({ seed: 20_261_221, numRuns: Math.ceil(share * runs) });

const side = fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 90 }));
export const sizeAndSeed = { width: side, height: side, seed: fc.nat(999) };
export const orientation = fc.integer({ min: 1, max: 8 });

export const jpegOptions = fc.record({
  ...sizeAndSeed,
  orientation,
  sampling: fc.constantFrom(...Object.keys(SAMPLINGS)),
  restartInterval: fc.oneof(fc.constant(0), fc.nat(12)),
});

export const pngOptions = fc
  .tuple(
    fc.constantFrom(...PNG_KINDS),
    fc.record({
      ...sizeAndSeed,
      orientation,
      interlaced: fc.boolean(),
      transparent: fc.boolean(),
      idatBytes: fc.constantFrom(1, 50, 8192),
    }),
  )
  .map(([kind, rest]) => ({ ...kind, ...rest }));

export const stillFile = fc.oneof(jpegOptions.map(jpeg), pngOptions.map(png));

export const chunkSizes = fc.array(fc.integer({ min: 1, max: 700 }), { minLength: 1, maxLength: 5 });

const frameInside = (width, height) =>
  fc
    .record({
      x: fc.nat(width - 1),
      y: fc.nat(height - 1),
      ...sizeAndSeed,
      dispose: fc.constantFrom('keep', 'clear', 'restore'),
      blend: fc.boolean(),
      transparent: fc.boolean(),
      interlaced: fc.boolean(),
      duration: fc.nat(50).map((centiseconds) => 10 * centiseconds),
    })
    .map((frame) => ({
      ...frame,
      width: Math.min(frame.width, width - frame.x),
      height: Math.min(frame.height, height - frame.y),
    }));

export const animation = fc.tuple(side, side).chain(([width, height]) =>
  fc.record({
    width: fc.constant(width),
    height: fc.constant(height),
    loop: fc.constantFrom(0, 2, 7),
    frames: fc.array(frameInside(width, height), { minLength: 1, maxLength: 5 }),
  }),
);
