// A file of its own, since a kernel that has run once is kept, and so is a refusal.
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { picture } from '../../support/builders/pictures.js';
import { DONE, expectSamePixels, record, sharpPixels } from '../../support/record.js';
import { expectScaledAsBySharp } from '../../support/scaled.js';
import { hesitant } from '../../support/sources.js';

beforeAll(() => void vi.stubGlobal('WebAssembly', undefined));
afterAll(() => void vi.unstubAllGlobals());

test.each([
  ['baseline', (image) => image.jpeg()],
  ['progressive', (image) => image.jpeg({ progressive: true })],
  ['turned, in P3', (image) => image.withMetadata({ orientation: 6 }).withIccProfile('p3').jpeg()],
])('a JPEG decodes where WebAssembly is off: %s', async (_name, encode) => {
  const file = await encode(picture(400, 304)).toBuffer();
  const got = await record(hesitant(file));
  expect([got.status, got.warnings, got.passes]).toEqual([DONE, [], []]);
  expectSamePixels(got.rgba, await sharpPixels(file));

  const fit = { width: 76 };
  await expectScaledAsBySharp(await record(hesitant(file), { fit }), file, fit);
});
