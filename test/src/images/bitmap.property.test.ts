import fc from 'fast-check';
import { ColorComponentTag, IntegerBitmap, IntegerColorSpace } from 'rasterflow';
import { expect, test } from 'vitest';
import { seeded } from '../../support/arbitraries.js';
import { noise } from '../../support/builders/pictures.js';

const { GREY, ALPHA, RGB_RED, RGB_GREEN, RGB_BLUE } = ColorComponentTag;
const TAGS = {
  1: [GREY],
  2: [GREY, ALPHA],
  3: [RGB_RED, RGB_GREEN, RGB_BLUE],
  4: [RGB_RED, RGB_GREEN, RGB_BLUE, ALPHA],
};
const SHAPES = [
  [1, 1],
  [1, 2],
  [1, 4],
  [1, 8],
  [1, 16],
  [1, 24],
  [1, 32],
  [2, 1],
  [2, 16],
  [3, 8],
  [4, 1],
  [4, 4],
  [4, 8],
];

/** The model: the number of the bit in memory that holds bit `bit` of pixel (x, y). */
function addressOf(layout, x, y, bit) {
  const { colorSpace, scanLines, scanLineStride, planeStride, isMsbFirst } = layout;
  const counts = colorSpace.getComponentBitCounts();
  const bits = planeStride ? counts[0] : colorSpace.getBitsPerPixel();
  const [plane, inPlane] = [Math.floor(bit / bits), bit % bits];
  const row =
    (scanLineStride < 0 ? scanLines - 1 - y : y) * Math.abs(scanLineStride) +
    (planeStride < 0 ? counts.length - 1 - plane : plane) * Math.abs(planeStride);
  if (bits < 8) {
    const slot = (x * bits) % 8;
    return 8 * (row + Math.floor((x * bits) / 8)) + (isMsbFirst ? 8 - bits - slot : slot) + inPlane;
  }
  const byte = colorSpace.getEndianness() === 1 ? bits / 8 - 1 - (inPlane >> 3) : inPlane >> 3;
  return 8 * (row + (x * bits) / 8 + byte) + (inPlane & 7);
}

function copyBits(from, to, { width, height }) {
  for (let i = 0; i < width * height; i++) {
    for (let bit = 0; bit < from.layout.colorSpace.getBitsPerPixel(); bit++) {
      const [source, target] = [from, to].map(({ layout, x = 0, y = 0 }) =>
        addressOf(layout, x + (i % width), y + Math.floor(i / width), bit),
      );
      const value = (from.data[source >> 3] >> (source & 7)) & 1;
      to.data[target >> 3] = (to.data[target >> 3] & ~(1 << (target & 7))) | (value << (target & 7));
    }
  }
}

const bitmaps = fc
  .record({
    shape: fc.constantFrom(...SHAPES),
    endianness: fc.nat(1),
    width: fc.integer({ min: 1, max: 21 }),
    height: fc.integer({ min: 1, max: 6 }),
    alignment: fc.constantFrom(1, 2, 4, 16),
    bottomUp: fc.boolean(),
    isMsbFirst: fc.boolean(),
    planeStride: fc.constantFrom(0, 0, 600, -600),
  })
  .map(({ shape: [count, bits], endianness, width, height, ...options }) => {
    const colorSpace = new IntegerColorSpace({ components: TAGS[count].map((tag) => [tag, bits]), endianness });
    return { alignment: options.alignment, bitmap: new IntegerBitmap({ width, height }, { ...options, colorSpace }) };
  });

test('rectangles in any layout are written and read as a model of single bits says', () =>
  fc.assert(
    fc.property(
      bitmaps,
      fc.array(fc.nat(), { minLength: 5, maxLength: 5 }),
      fc.boolean(),
      ({ bitmap, alignment }, numbers, ownLayout) => {
        const { width, height } = bitmap.getSize();
        const [x, y] = [numbers[0] % width, numbers[1] % height];
        const size = { width: numbers[2] % (width - x + 1), height: numbers[3] % (height - y + 1) };
        const rect = { x1: x, y1: y, x2: x + size.width, y2: y + size.height };
        bitmap.data.set(noise(bitmap.data.length, numbers[4]));
        const model = { data: bitmap.data.slice(), layout: bitmap.getMemoryLayout(), x, y };

        const { data, layout } = bitmap.getData(rect);
        const expected = { data: new Uint8Array(data.length), layout };
        copyBits(model, expected, size);
        expect(data).toEqual(expected.data);
        expect([layout.scanLines, Math.abs(layout.scanLineStride)]).toEqual([
          size.height,
          Math.ceil(layout.scanLineBytes / alignment) * alignment,
        ]);

        const fresh = { data: noise(data.length, numbers[4] + 1), layout };
        bitmap.setData(fresh.data, ownLayout ? model.layout : layout, rect);
        copyBits(fresh, model, size);
        expect(bitmap.data).toEqual(model.data);

        const pixel = bitmap.getPixel({ x, y });
        const one = { data: new Uint8Array(Math.ceil(layout.colorSpace.getBitsPerPixel() / 8)), layout: pixel.layout };
        copyBits(model, one, { width: 1, height: 1 });
        expect(pixel.data).toEqual(one.data);
      },
    ),
    seeded(500),
  ));
