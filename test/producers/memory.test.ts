import {
  BitmapPalette,
  ColorComponentTag,
  ColorSpaces,
  ImageProducer,
  IntegerBitmap,
  IntegerColorSpace,
  MemoryImageProducer,
  probe,
  readBitmap,
  readImage,
  readXImage,
  XImage,
} from 'rasterflow';
import { expect, test } from 'vitest';
import { noise } from '../support/builders/pictures.js';
import { PNG_KINDS, png } from '../support/builders/png.js';
import { expectSamePixels, meanError, record } from '../support/record.js';

const raw = { width: 9, height: 4, data: noise(9 * 4 * 4) };
const opaque = raw.data.map((value, i) => (i % 4 === 3 ? 255 : value));
const from = (source, options) => new MemoryImageProducer(source, options);
const pixelsOf = async (source) => (await record(from(source))).rgba;

test.each(PNG_KINDS)('channel images of %j give their pixels back', async (kind) => {
  const file = png({ ...kind, width: 13, height: 5, transparent: true });
  expectSamePixels(await pixelsOf(await readImage(new ImageProducer(file))), (await record(file)).rgba);
});

test.each([
  [{ colorSpace: ColorSpaces.bgra, bottomUp: true, alignment: 16 }, raw.data, 0],
  [{ colorSpace: ColorSpaces.rgba, planar: true }, raw.data, 0],
  [{ colorSpace: ColorSpaces.bgr }, opaque, 0],
  [{ colorSpace: ColorSpaces.rgb565 }, opaque, 2],
  [{ colorSpace: ColorSpaces.bgraPremultiplied }, raw.data, 3],
])('a bitmap is filled and read %#', async (options, expected, error) => {
  expect(meanError(await pixelsOf(await readBitmap(from(raw), options)), expected)).toBeLessThanOrEqual(error);
});

test('filling a bitmap agrees with the conversions of its colour space', async () => {
  const palette = new BitmapPalette([0x000000ff, 0xff0000ff, 0x00ff00ff, 0xffffffff, 0]);
  const withAlpha = new IntegerColorSpace({
    components: [
      [ColorComponentTag.INDEX, 8],
      [ColorComponentTag.ALPHA, 8],
    ],
    palette,
  });
  for (const colorSpace of [
    ColorSpaces.rgbaPremultiplied,
    ColorSpaces.rgb565,
    ColorSpaces.indexed(palette),
    withAlpha,
  ]) {
    expect((await readBitmap(from(raw), { colorSpace })).data).toEqual(
      ColorSpaces.rgba.convertToIntegerColorSpace(raw.data, colorSpace),
    );
  }
});

test('one bit takes the nearest level, and 16 bits are kept', async () => {
  const grays = (...levels) => ({
    width: levels.length,
    height: 1,
    data: Uint16Array.from(levels.flatMap((level) => [level, level, level, 65535])),
  });
  expect([...(await readBitmap(from(grays(0x7000, 0x9000)), { colorSpace: ColorSpaces.gray(1) })).data]).toEqual([
    0b01000000,
  ]);
  const deep = await readBitmap(from(grays(0x1234)), { colorSpace: ColorSpaces.gray(16) });
  expect((await readImage(from(deep))).image.getSample(0, 0)).toBe(0x1234);
});

test('a bitmap of another implementation is filled through its interface', async () => {
  const inner = new IntegerBitmap(raw, { colorSpace: ColorSpaces.bgra, alignment: 8 });
  const methods = ['getSize', 'getData', 'setData'].map((name) => [name, inner[name].bind(inner)]);
  await readBitmap(from(raw), () => Object.fromEntries(methods));
  expectSamePixels(await pixelsOf(inner), raw.data);
  await expect(readBitmap(from(raw), () => new IntegerBitmap({ width: 2, height: 2 }))).rejects.toThrow(/9×4.*2×2/);
});

test('an XImage is filled and read', async () => {
  const visual = { depth: 24, redMask: 0xff0000, greenMask: 0xff00, blueMask: 0xff, byteOrder: 1 };
  const planes = new XImage(visual, 24, XImage.XYPIXMAP_FORMAT, 3, 9, 4, 32, 0);
  planes.setData(new Uint8Array(24 * 4 * 4), 0);
  for (const target of [visual, () => planes]) {
    expectSamePixels(await pixelsOf(await readXImage(from(raw), target)), opaque);
  }
});

test('a live producer pushes copies of what is drawn, in frames', async () => {
  const picture = { width: 2, height: 1, data: new Uint8ClampedArray(8) };
  const producer = from(picture, { live: true, loop: 0 });
  const recording = record(producer);
  for (const x of [0, 1]) {
    picture.data.fill(9, 4 * x, 4 * x + 4);
    producer.update({ x, y: 0, width: 1, height: 1 });
    expect(await producer.completeFrame(40)).toBe(true);
  }
  producer.end();
  const { frames } = await recording;
  expect(frames.map(({ rgba, duration }) => [rgba.toString('hex'), duration])).toEqual([
    ['0909090900000000', 40],
    ['0909090909090909', 40],
  ]);
  expect((await record(producer)).error.code).toBe('SOURCE_FAILED');
});

test('a live producer tells when nobody is left', async () => {
  const producer = from(raw, { live: true });
  await probe(producer);
  expect(await producer.update()).toBe(false);
});

test('wrong sources and calls are refused', () => {
  expect(() => from({ ...raw, width: 10 })).toThrow(/160 bytes/);
  expect(() => from('photo.jpg')).toThrow(/must be a channel image/);
  expect(() => from(raw).update()).toThrow(/live: true/);
  expect(() => from(raw, { live: true }).update({ x: 9, y: 0, width: 1, height: 1 })).toThrow(/not inside/);
});
