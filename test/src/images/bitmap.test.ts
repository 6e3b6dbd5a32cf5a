import {
  BitmapPalette,
  ColorComponentTag,
  ColorSpaces,
  ColorSpaceType,
  IllegalArgumentException,
  IndexOutOfBoundsException,
  IntegerBitmap,
  IntegerColorSpace,
  VolatileBitmap,
  VolatileContentDestroyedException,
  XIntegerBitmap,
  XVolatileBitmap,
} from 'rasterflow';
import { expect, test } from 'vitest';

const size = { width: 3, height: 2 };
const whole = { x1: 0, y1: 0, x2: 3, y2: 2 };

test('a pixel of under 8 bits sits in the low bits', () => {
  const bitmap = new IntegerBitmap(size, { colorSpace: ColorSpaces.gray(2), alignment: 2, bottomUp: true });
  bitmap.setPixel(Uint8Array.of(3), bitmap.getMemoryLayout(), { x: 1, y: 0 });
  expect([[...bitmap.data], [...bitmap.getPixel({ x: 1, y: 0 }).data]]).toEqual([[0, 0, 0b00110000, 0], [3]]);
});

test('what is outside, of another layout or of another length is refused', () => {
  const bitmap = new IntegerBitmap(size);
  const { data, layout } = bitmap.getData(whole);
  expect(() => bitmap.getData({ ...whole, x2: 4 })).toThrow(IndexOutOfBoundsException);
  expect(() => bitmap.getPixel({ x: -1, y: 0 })).toThrow(IndexOutOfBoundsException);
  expect(() => bitmap.setData(data, { ...layout, colorSpace: ColorSpaces.bgra }, whole)).toThrow(
    IllegalArgumentException,
  );
  for (const length of [23, 25]) {
    expect(() => bitmap.setData(new Uint8Array(length), layout, whole)).toThrow(/24 bytes/);
  }
  expect(() => new IntegerBitmap(size, { scanLineStride: 11 })).toThrow(/scanLineStride/);
  expect(() => new IntegerBitmap(size, { colorSpace: ColorSpaces.rgb565, planar: true })).toThrow(/one size/);
  expect(() => new IntegerBitmap(size, { data: new Uint8Array(3) })).toThrow(IllegalArgumentException);
});

test('a volatile bitmap cannot be read while its pixels are lost', () => {
  const bitmap = new VolatileBitmap(size);
  expect([bitmap.queryInterface(XVolatileBitmap), bitmap.queryInterface(XIntegerBitmap)]).toEqual([bitmap, bitmap]);
  expect(new IntegerBitmap(size).queryInterface(XVolatileBitmap)).toBeUndefined();
  bitmap.invalidate();
  for (const read of [
    () => bitmap.getData(whole),
    () => bitmap.getPixel({ x: 0, y: 0 }),
    () => bitmap.getScaledBitmap(size, true),
  ]) {
    expect(read).toThrow(VolatileContentDestroyedException);
  }
  bitmap.restore();
  expect([bitmap.isValid(), bitmap.getData(whole).data.length]).toEqual([true, 24]);
});

test('scaling rounds the size, and keeps the layout', () => {
  const bitmap = new IntegerBitmap(
    { width: 2, height: 1 },
    { colorSpace: ColorSpaces.gray(), data: Uint8Array.of(0, 200) },
  );
  expect([...bitmap.getScaledBitmap({ width: 3.6, height: 0.1 }, true).data]).toEqual([0, 0, 200, 200]);
  expect([...bitmap.getScaledBitmap({ width: 1, height: 1 }, false).data]).toEqual([100]);
  expect(() => bitmap.getScaledBitmap({ width: 0, height: 1 }, true)).toThrow(IllegalArgumentException);
});

test('a palette reports its entries, and may be read-only', () => {
  const palette = new BitmapPalette([0xff0000ff, 0x00ff00ff]);
  const bitmap = new IntegerBitmap(size, { colorSpace: ColorSpaces.indexed(palette, 1) });
  expect([bitmap.getPalette(), bitmap.hasAlpha(), palette.setIndex([0, 0, 1], false, 1)]).toEqual([
    palette,
    false,
    true,
  ]);
  expect([palette.getIndex(1), bitmap.hasAlpha()]).toEqual([{ entry: [0, 0, 1], opaque: false }, true]);
  expect(new BitmapPalette([0], { readOnly: true }).setIndex([1, 1, 1], true, 0)).toBe(false);
  expect(() => palette.getIndex(2)).toThrow(IndexOutOfBoundsException);
  expect(() => palette.setIndex([1], true, 0)).toThrow(IllegalArgumentException);
});

test('colour spaces convert many colours, round and clip', () => {
  const { rgba, bgraPremultiplied, rgb565 } = ColorSpaces;
  expect([...rgba.getComponentTags()]).toEqual([1, 2, 3, 12]);
  expect([...rgba.convertToIntegerColorSpace(Uint8Array.of(255, 0, 100, 51, 1, 2, 3, 255), bgraPremultiplied)]).toEqual(
    [20, 0, 51, 51, 3, 2, 1, 255],
  );
  expect([...rgb565.convertIntegerFromRGB([{ red: 7, green: -1, blue: 0.5 }])]).toEqual([16, 0xf8]);
  expect(rgb565.convertIntegerToARGB(Uint8Array.of(0xe0, 0x07))).toEqual([{ alpha: 1, red: 0, green: 1, blue: 0 }]);
  expect(rgba.convertToPARGB([1, 0.5, 0, 0.5])).toEqual([{ alpha: 0.5, red: 0.5, green: 0.25, blue: 0 }]);
  expect(rgba.convertFromPARGB([{ alpha: 0.5, red: 0.5, green: 0.25, blue: 0 }])).toEqual([1, 0.5, 0, 0.5]);
  expect(ColorSpaces.gray().convertColorSpace([0.25], rgba)).toEqual([0.25, 0.25, 0.25, 1]);
  expect(() => rgba.convertIntegerToRGB(new Uint8Array(5))).toThrow(IllegalArgumentException);
  expect(() => rgba.convertToRGB([1, 1])).toThrow(IllegalArgumentException);
  expect(() => new IntegerColorSpace({ components: [[ColorComponentTag.RGB_RED, 8]] })).toThrow(
    /RGB, grey or an index/,
  );
});

test('an indexed space picks the nearest entry', () => {
  const space = ColorSpaces.indexed(new BitmapPalette([0x000000ff, 0xff0000ff, 0xff000000]), 2);
  const colors = [1, 0].map((alpha) => ({ alpha, red: 0.8, green: 0.2, blue: 0 }));
  expect([space.getType(), [...space.convertIntegerFromARGB(colors)]]).toEqual([ColorSpaceType.INDEXED, [1, 2]]);
  expect(() => space.convertIntegerToRGB(Uint8Array.of(3))).toThrow(IllegalArgumentException);
});
