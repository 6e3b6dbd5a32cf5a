import fc from 'fast-check';
import { crop, flip, flop, ImageProducer, resize } from 'rasterflow';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { chunkSizes, orientation, seeded, stillFile } from '../../support/arbitraries.js';
import { picture } from '../../support/builders/pictures.js';
import { DONE, expectSamePixels, record } from '../../support/record.js';
import { expectScaledAsBySharp } from '../../support/scaled.js';
import { chunked } from '../../support/sources.js';

const upright = (file) => sharp(file, { autoOrient: true });
const raw = (image) => image.ensureAlpha().raw().toBuffer({ resolveWithObject: true });
const side = (max) => fc.integer({ min: 1, max });

test("crop, flip and flop give exactly sharp's pixels", () =>
  fc.assert(
    fc.asyncProperty(
      stillFile,
      chunkSizes,
      fc.array(fc.nat(), { minLength: 4, maxLength: 4 }),
      async (file, sizes, dice) => {
        const { data, info } = await raw(upright(file));
        const [x, y] = [dice[0] % info.width, dice[1] % info.height];
        const [width, height] = [1 + (dice[2] % (info.width - x)), 1 + (dice[3] % (info.height - y))];
        const whole = () => sharp(data, { raw: { width: info.width, height: info.height, channels: 4 } });
        for (const [operator, truth] of [
          [crop({ x, y, width, height }), whole().extract({ left: x, top: y, width, height })],
          [flip(), whole().flip()],
          [flop(), whole().flop()],
        ]) {
          const got = await record(new ImageProducer(chunked(file, sizes)).pipe(operator));
          expect(got.status).toBe(DONE);
          expectSamePixels(got.rgba, (await raw(truth)).data);
        }
      },
    ),
    seeded(60),
  ));

const photo = fc
  .record({
    width: fc.integer({ min: 40, max: 400 }),
    height: fc.integer({ min: 40, max: 400 }),
    orientation,
    kind: fc.constantFrom(
      ['jpeg', 3],
      ['jpeg', 3, { progressive: true }],
      ['png', 1],
      ['png', 4],
      ['png', 3, { progressive: true }],
      ['webp', 4],
      ['tiff', 3],
    ),
  })
  .map(
    ({ width, height, orientation, kind: [format, channels, options] }) =>
      () =>
        picture(width, height, channels)
          .withExif({})
          .withMetadata({ orientation })
          .toFormat(format, options)
          .toBuffer(),
  );

test("fit gives sharp's size, and its pixels within 3 of 255", () =>
  fc.assert(
    fc.asyncProperty(photo, chunkSizes, side(300), side(300), async (make, sizes, width, height) => {
      const file = await make();
      const fit = { width: width + 7, height: height + 7 };
      for (const source of [
        file,
        chunked(
          file,
          sizes.map((size) => size + 200),
        ),
      ]) {
        await expectScaledAsBySharp(await record(source, { fit }), file, {
          ...fit,
          fit: 'inside',
          withoutEnlargement: true,
        });
      }
    }),
    seeded(80),
  ));

test("resize gives sharp's size, and its pixels within 3 of 255", () =>
  fc.assert(
    fc.asyncProperty(
      photo,
      chunkSizes,
      side(500),
      fc.option(side(500), { nil: undefined }),
      async (make, sizes, width, height) => {
        const file = await make();
        const size = { width: width + 7, height: height && height + 7 };
        const got = await record(
          new ImageProducer(
            chunked(
              file,
              sizes.map((size) => size + 200),
            ),
          ).pipe(resize(size)),
        );
        await expectScaledAsBySharp(got, file, { ...size, fit: height ? 'fill' : 'cover' });
      },
    ),
    seeded(60),
  ));
