import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { ImageProducer } from 'rasterflow';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { chunkSizes, seeded } from '../../support/arbitraries.js';
import { CODE_LENGTHS } from '../../support/builders/jpeg-entropy.js';
import { SCRIPTS } from '../../support/builders/jpeg-scripts.js';
import { jpegVariant, LAYOUTS, STRENGTHS } from '../../support/builders/jpeg-variants.js';
import { bytes, noise } from '../../support/builders/pictures.js';
import { consumer, DONE, expectSamePixels, record, sharpPixels } from '../../support/record.js';
import { chunked, hesitant } from '../../support/sources.js';

const RUNS = Number(process.env.JPEG_RUNS ?? 100);
const TIMEOUT_MS = 30_000 + 500 * RUNS;
const END = [0xff, 0xd9];

const keyOf = (table) => fc.constantFrom(...Object.keys(table));
const upTo = (max) => fc.integer({ min: 1, max });
/** Leans to the samplings that cameras and editors write. */
const variant = (side) =>
  fc.record({
    width: side,
    height: side,
    layout: fc.oneof(fc.constantFrom('4:2:0', '4:2:2', '4:4:4', 'gray'), keyOf(LAYOUTS)),
    script: fc.oneof(fc.constantFrom('sequential', 'shuffled'), keyOf(SCRIPTS)),
    strength: keyOf(STRENGTHS),
    codes: keyOf(CODE_LENGTHS),
    restartInterval: fc.oneof(fc.constant(0), fc.oneof(upTo(4), upTo(100))),
    seed: fc.nat(9999),
  });

test(
  "any valid JPEG in any chunks gives sharp's pixels",
  () =>
    fc.assert(
      fc.asyncProperty(variant(fc.oneof(upTo(9), upTo(70), upTo(300))), chunkSizes, async (options, sizes) => {
        const file = jpegVariant(options);
        const truth = await sharpPixels(file);
        for (const source of [file, hesitant(file, sizes, 1)]) {
          const got = await record(source);
          expect([got.status, got.warnings]).toEqual([DONE, []]);
          expectSamePixels(got.rgba, truth);
        }
      }),
      seeded(RUNS),
    ),
  TIMEOUT_MS,
);

test(
  'with fit, the pixels are the same for any chunks',
  () =>
    fc.assert(
      fc.asyncProperty(
        variant(fc.oneof(upTo(70), upTo(300))),
        fc.constantFrom(1.3, 2, 3, 4, 5, 6, 9, 12),
        chunkSizes,
        async (options, ratio, sizes) => {
          const file = jpegVariant(options);
          const fit = { width: Math.ceil(options.width / ratio) };
          const whole = await record(file, { fit });
          expect([whole.status, whole.warnings]).toEqual([DONE, []]);
          for (const source of [chunked(file, sizes), hesitant(file, sizes, 1)]) {
            const got = await record(source, { fit });
            expect([got.status, got.warnings, got.width]).toEqual([DONE, [], whole.width]);
            expectSamePixels(got.rgba, whole.rgba);
          }
        },
      ),
      seeded(Math.ceil(RUNS / 2)),
    ),
  TIMEOUT_MS,
);

const raw = { width: 320, height: 240, channels: 3 };
const length = raw.width * raw.height * raw.channels;
/** White, black and noise, each of which fills more memory than the images that follow. */
const predecessors = (progressive) =>
  Promise.all(
    [Buffer.alloc(length, 255), Buffer.alloc(length), noise(length)].map((pixels) =>
      sharp(pixels, { raw }).jpeg({ progressive, chromaSubsampling: '4:4:4' }).toBuffer(),
    ),
  );

/** Files that leave parts of a decoder's memory unwritten. */
function withFlaws(file) {
  const [head, tail] = [file.subarray(0, Math.floor(0.6 * file.length)), file.subarray(Math.floor(0.7 * file.length))];
  return {
    sound: file,
    cut: head,
    'cut and closed': bytes(head, END),
    'short last row': bytes(file.subarray(0, -12), END),
    hole: bytes(head, tail),
    'invalid code': bytes(head, [0xff, 0, 0xff, 0, 0xff, 0], tail),
  };
}

async function outcomeAfter(predecessor, file, fit) {
  // Full size fills the most memory, and a reduction has buffers of its own.
  for (const each of fit ? [undefined, { width: 4 * fit.width }] : [undefined]) {
    const earlier = new ImageProducer(predecessor, { fit: each });
    earlier.addConsumer(consumer());
    expect((await earlier.startProduction()).status).toBe(DONE);
  }
  const { status, error, warnings, painted, rgba } = await record(file, { fit });
  return { status, code: error?.code, warnings, painted, pixels: createHash('sha1').update(rgba).digest('hex') };
}

test.each([
  ['4:2:0', 'sequential', 0, 25],
  ['4:2:2', 'sequential', 3, 12],
  ['gray', 'sequential', 0, 6],
  ['4:2:0', 'successive', 0, 18],
  ['4:4:4', 'shuffled', 5, 6],
])('no %s %s file shows what an earlier image left in memory', async (layout, script, restartInterval, width) => {
  const earlier = await predecessors(script !== 'sequential');
  const files = withFlaws(jpegVariant({ width: 75, height: 53, layout, script, restartInterval }));
  for (const [flaw, file] of Object.entries(files)) {
    for (const fit of [undefined, { width }]) {
      const outcomes = [];
      for (const predecessor of earlier) outcomes.push(await outcomeAfter(predecessor, file, fit));
      expect(outcomes, `${flaw}, ${fit ? 'with fit' : 'full size'}`).toEqual(earlier.map(() => outcomes[0]));
    }
  }
});
