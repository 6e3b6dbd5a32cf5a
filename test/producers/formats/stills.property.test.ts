import fc from 'fast-check';
import { expect, test } from 'vitest';
import { chunkSizes, seeded, stillFile } from '../../support/arbitraries.js';
import { DONE, ERROR, expectSamePixels, record, sharpPixels } from '../../support/record.js';
import { hesitant } from '../../support/sources.js';

test("any chunking gives sharp's pixels", () =>
  fc.assert(
    fc.asyncProperty(stillFile, chunkSizes, async (file, sizes) => {
      const truth = await sharpPixels(file);
      for (const source of [file, hesitant(file, sizes), hesitant(file, [Math.ceil(file.length / 5)], 1)]) {
        const got = await record(source);
        expect([got.status, got.warnings]).toEqual([DONE, []]);
        expectSamePixels(got.rgba, truth);
      }
    }),
    seeded(200),
  ));

test('any cut gives one last status and no wrong row', () =>
  fc.assert(
    fc.asyncProperty(stillFile, chunkSizes, fc.nat(1000), async (file, sizes, permille) => {
      const cut = file.subarray(0, 8 + Math.floor(((file.length - 9) * permille) / 1000));
      const got = await record(hesitant(cut, sizes), { previews: false });
      const truth = await sharpPixels(file);
      if (got.status === DONE) expect([got.painted * 4, got.warnings.length > 0]).toEqual([truth.length, true]);
      else expect([got.status, got.error.code]).toEqual([ERROR, 'TRUNCATED']);
      for (const { x, y, width, height } of got.rects) {
        for (let row = y; row < y + height; row++) {
          const at = (row * got.width + x) * 4;
          expectSamePixels(got.rgba.subarray(at, at + width * 4), truth.subarray(at, at + width * 4));
        }
      }
    }),
    seeded(200),
  ));
