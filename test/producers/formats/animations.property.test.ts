import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { animation, chunkSizes, seeded } from '../../support/arbitraries.js';
import { apngAnimation, composite, gifAnimation, webpAnimation } from '../../support/builders/animations.js';
import { DONE, expectSamePixels, record, visible } from '../../support/record.js';
import { chunked } from '../../support/sources.js';

const largestError = (a, b) => visible(a).reduce((most, value, i) => Math.max(most, Math.abs(value - b[i])), 0);

// Blending may round a tie either way, and the next frames inherit that.
describe.each([
  ['GIF', gifAnimation, 0],
  ['APNG', apngAnimation, 2],
  ['interlaced APNG', (plan) => apngAnimation({ ...plan, interlaced: true }), 2],
  ['WebP', webpAnimation, 2],
])('%s', (_name, build, tolerance) => {
  test('any chunking gives the frames that a browser shows', () =>
    fc.assert(
      fc.asyncProperty(animation, chunkSizes, async (plan, sizes) => {
        const { file, layers } = await build(plan);
        const got = await record(chunked(file, sizes));
        expect([got.status, got.warnings, got.info.loop]).toEqual([DONE, [], plan.loop]);
        expect(got.frames.map(({ index, duration }) => [index, duration])).toEqual(
          plan.frames.map(({ duration }, i) => [i, duration]),
        );
        for (const [i, truth] of composite(plan.width, plan.height, layers).entries()) {
          expect(largestError(got.frames[i].rgba, visible(truth))).toBeLessThanOrEqual(tolerance);
        }
      }),
      seeded(50),
    ));

  test('any cut keeps the whole frames before it, and is never silent', () =>
    fc.assert(
      fc.asyncProperty(animation, chunkSizes, fc.nat(1000), async (plan, sizes, permille) => {
        const { file } = await build(plan);
        const length = 12 + Math.floor(((file.length - 13) * permille) / 1000);
        const [whole, got] = [await record(file), await record(chunked(file.subarray(0, length), sizes))];
        expect(got.status === DONE ? got.warnings.length > 0 : got.error.code === 'TRUNCATED').toBe(true);
        for (const [i, frame] of got.frames.entries()) expectSamePixels(frame.rgba, whole.frames[i].rgba);

        const shorter = await Promise.all(
          plan.frames.map((_, i) => build({ ...plan, frames: plan.frames.slice(0, i + 1) })),
        );
        expect(got.frames.length).toBeGreaterThanOrEqual(
          shorter.filter((prefix) => prefix.file.length <= length).length,
        );
      }),
      seeded(50),
    ));
});
