import {
  IllegalArgumentException,
  MemoryBilevelImage,
  MemoryGray8Image,
  MemoryGray16Image,
  MemoryPaletted8Image,
  MemoryRGB24Image,
  MemoryRGB48Image,
  Palette,
} from 'rasterflow';
import { describe, expect, test } from 'vitest';

describe.each([
  ['Gray8', MemoryGray8Image, 1, 8, 255, 60],
  ['Gray16', MemoryGray16Image, 1, 16, 65_535, 120],
  ['RGB24', MemoryRGB24Image, 3, 24, 255, 180],
  ['RGB48', MemoryRGB48Image, 3, 48, 65_535, 360],
  ['Paletted8', MemoryPaletted8Image, 1, 8, 255, 60],
  ['Bilevel', MemoryBilevelImage, 1, 1, 1, 9],
])('%s', (type, Image, channels, bits, max, memory) => {
  test('describes itself', () => {
    const image = new Image(20, 3);
    const facts = [
      image.getImageType(),
      image.getNumChannels(),
      image.getBitsPerPixel(),
      image.getMaxSample(0),
      image.getAllocatedMemory(),
    ];
    expect(facts).toEqual([type, channels, bits, max, memory]);
  });

  test('copies rectangles in and out, and makes deep copies', () => {
    const image = new Image(20, 3);
    const samples = Array.from({ length: 36 }, (_, i) => (i % 3 ? max : 0));
    image.putSamples(channels - 1, 1, 1, 18, 2, Uint16Array.of(9, ...samples), 1);
    const copy = image.createCopy();
    image.clear(channels - 1, 0);
    const out = Array(37).fill(7);
    copy.getSamples(channels - 1, 1, 1, 18, 2, out, 1);
    expect([out, image.getSample(channels - 1, 2, 1), copy.constructor]).toEqual([[7, ...samples], 0, Image]);
  });

  test('checks every position and array', () => {
    const image = new Image(20, 3);
    const calls = [
      () => new Image(0, 1),
      () => new Image(65_536, 65_536),
      () => image.getSample(20, 0),
      () => image.getSample(0.5, 0),
      () => image.putSample(channels, 0, 0, 0),
      () => image.getSamples(0, 19, 0, 2, 1, [0, 0], 0),
      () => image.getSamples(0, 0, 0, 2, 1, [0, 0], 1),
      () => image.putSamples(0, 0, 0, 2, 2, [0, 0, 0], 0),
    ];
    for (const call of calls) expect(call).toThrow(IllegalArgumentException);
  });
});

test('values wrap, and the short forms mean channel 0', () => {
  const [bytes, shorts] = [new MemoryRGB24Image(1, 1), new MemoryGray16Image(1, 1)];
  bytes.clear(300);
  shorts.putShortSample(0, 0, 65_537);
  expect([bytes.getByteSample(0, 0), bytes.getByteSample(1, 0, 0), shorts.getShortSample(0, 0, 0)]).toEqual([44, 0, 1]);
});

test.each([MemoryGray8Image, MemoryGray16Image, MemoryBilevelImage])('black and white', (Image) => {
  const image = new Image(2, 1);
  image.putWhite(0, 0);
  image.putBlack(1, 0);
  expect([image.isWhite(0, 0), image.isBlack(0, 0), image.isWhite(1, 0), image.isBlack(1, 0)]).toEqual([
    true,
    false,
    false,
    true,
  ]);
});

test('packed bilevel calls keep their neighbours', () => {
  const image = new MemoryBilevelImage(20, 1);
  image.putPackedBytes(3, 0, 10, Uint8Array.of(0, 0b00101100, 0b11110000), 1, 2);
  const out = Uint8Array.of(0xff, 0xff);
  image.getPackedBytes(0, 0, 14, out, 0, 0);
  expect([...out]).toEqual([0b00010110, 0b01111011]);
  expect(() => image.putSample(0, 0, 2)).toThrow(IllegalArgumentException);
});

test('a paletted image shares its palette, and its copies clone it', () => {
  const palette = new Palette(2);
  palette.put(1, 255, 255, 255);
  const image = new MemoryPaletted8Image(2, 2, palette);
  const copy = image.createCopy();
  palette.putSample(0, 1, 9);
  expect([image.getMaxSample(0), image.getAllocatedMemory(), image.getPalette().getSamples(0)]).toEqual([
    1,
    10,
    [0, 9],
  ]);
  expect([palette.isGray(), copy.getPalette().isBlackAndWhite()]).toEqual([false, true]);
  for (const call of [
    () => image.setPalette(new Palette(257)),
    () => palette.put(0, 0, 0, 256),
    () => palette.getSample(3, 0),
  ]) {
    expect(call).toThrow(IllegalArgumentException);
  }
});
