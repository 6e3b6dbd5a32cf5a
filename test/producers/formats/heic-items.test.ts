import { heicFormat } from 'rasterflow/heic';
import { expect, test } from 'vitest';
import { ALPHA, auxiliary, avifOfSeveral, box, grid, heic, size, tileOf, turn } from '../../support/builders/heic.js';
import { picture } from '../../support/builders/pictures.js';
import { heicFile } from '../../support/heic/files.js';
import { expectSamePixels, record } from '../../support/record.js';

const decode = (file, page) => record(file, { formats: [heicFormat], page });
const [ramp, waves, gray] = ['ramp', 'waves', 'gray'].map(heicFile);
const alone = (item) => heic(item, [item]);
const maskOf = (image, ...properties) => ({ ...tileOf(gray, ...properties), references: { auxl: [image] } });
const unknown = box('abcd', [1]);

test('page 0 is the primary picture, and the others follow in order', async () => {
  const [first, primary, input] = [tileOf(waves), tileOf(ramp), tileOf(waves)];
  const derived = { type: 'iden', data: [0], properties: [size(64, 64), turn(1)], references: { dimg: [input] } };
  const file = heic(primary, [first, primary, derived, input]);
  for (const [page, wanted] of [primary, first, tileOf(waves, turn(1))].entries()) {
    const got = await decode(file, page || undefined);
    expect([got.error, got.info.pages]).toEqual([undefined, 3]);
    expectSamePixels(got.rgba, (await decode(alone(wanted))).rgba);
  }
  expect((await decode(file, 3)).error.message).toMatch(/no page 3.*has 3/);
});

test('page picks a picture of an AVIF too', async () => {
  const files = await Promise.all([64, 80].map((width) => picture(width, 64).avif({ effort: 0 }).toBuffer()));
  const got = await record(avifOfSeveral(files), { page: 1 });
  expect([got.error, got.width, got.info.pages]).toEqual([undefined, 80, 2]);
  expectSamePixels(got.rgba, (await record(files[1])).rgba);
});

test('tiles, thumbnails, auxiliary and hidden images, gain maps and alternatives are no pages', async () => {
  const [tile, gainMap, alternative] = [tileOf(ramp), tileOf(gray), tileOf(waves)];
  const primary = grid([tile], 1, 60, 60);
  const others = [
    { ...tileOf(ramp), references: { thmb: [primary] } },
    { ...tileOf(ramp), hidden: true },
    maskOf(primary, auxiliary('urn:mpeg:hevc:2015:auxid:2')),
    { type: 'tmap', data: [0], properties: [size(60, 60)], references: { dimg: [primary, gainMap] } },
  ];
  const file = heic(primary, [primary, tile, gainMap, alternative, ...others], {
    alternatives: [alternative, primary],
  });
  expect((await decode(file)).info).toMatchObject({ pages: 1, hasAlpha: false });
});

test.each(['urn:mpeg:avc:2015:auxid:1', 'urn:mpeg:mpegB:cicp:systems:auxiliary:alpha'])('%s is alpha', async (urn) => {
  const image = tileOf(ramp);
  const [got, wanted] = await Promise.all(
    [auxiliary(urn), ALPHA].map((tag) => decode(heic(image, [image, maskOf(image, tag)]))),
  );
  expect(got.info.hasAlpha).toBe(true);
  expectSamePixels(got.rgba, wanted.rgba);
});

test('an unknown essential property is refused on the picture, a tile or the alpha', async () => {
  const [odd, plain] = [tileOf(ramp, unknown), tileOf(ramp)];
  const tiled = grid([odd], 1, 60, 60);
  for (const file of [alone(odd), heic(tiled, [tiled, odd]), heic(plain, [plain, maskOf(plain, ALPHA, unknown)])]) {
    expect((await decode(file)).error).toMatchObject({
      code: 'UNSUPPORTED_FORMAT',
      message: expect.stringMatching(/essential.*abcd/),
    });
  }
});

test('an unknown property is passed over where it is optional, or on another picture', async () => {
  const [odd, plain] = [tileOf(ramp, unknown), tileOf(ramp)];
  for (const file of [alone({ ...odd, optional: [unknown] }), heic(plain, [plain, odd])]) {
    expect((await decode(file)).error).toBeUndefined();
  }
});
