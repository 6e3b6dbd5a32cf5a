import { expect, test } from 'vitest';
import { jpeg, SAMPLINGS } from '../../support/builders/jpeg.js';
import { bytes } from '../../support/builders/pictures.js';
import { DONE, expectSamePixels, record, sharpPixels } from '../../support/record.js';
import { chunked } from '../../support/sources.js';

const samplings = Object.keys(SAMPLINGS);
const large = { width: 1030, height: 1021 };

test.each(samplings.map((sampling, i) => [sampling, [0, 7, 65, 0, 1000][i % 5]]))(
  "a %s file in memory, with a restart interval of %i, gives sharp's pixels",
  async (sampling, restartInterval) => {
    const file = jpeg({ ...large, sampling, restartInterval });
    const got = await record(file);
    expect([got.status, got.warnings]).toEqual([DONE, []]);
    expectSamePixels(got.rgba, await sharpPixels(file));
  },
);

test.each([0, 65])(
  'damage near the top or the end, with a restart interval of %i, leaves the rows above it',
  async (restartInterval) => {
    const file = jpeg({ ...large, restartInterval });
    for (const share of [0.3, 0.9]) {
      const at = Math.floor(file.length * share);
      const holed = await record(bytes(file.subarray(0, at), file.subarray(at + 9000)));
      const cut = await record(file.subarray(0, at));
      expect([holed.error.code, cut.error.code]).toEqual(['CORRUPT', 'TRUNCATED']);
      for (const { painted } of [holed, cut]) expect(painted).toBeGreaterThan((share - 0.1) * 1e6);
    }
  },
);

test.each(samplings)("a very wide %s file gives sharp's pixels", async (sampling) => {
  const file = jpeg({ width: 8201, height: 41, sampling, restartInterval: sampling.length % 2 ? 0 : 100 });
  const got = await record(chunked(file, [20_000], 12));
  expect([got.status, got.info.topDown]).toEqual([DONE, true]);
  expectSamePixels(got.rgba, await sharpPixels(file));
});
