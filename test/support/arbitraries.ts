import fc from 'fast-check';
import { jpeg, SAMPLINGS } from './builders/jpeg.js';
import { PNG_KINDS, png } from './builders/png.js';

export const seeded = (numRuns) => ({ seed: 20_261_221, numRuns });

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
