import { IllegalArgumentException, XImage } from 'rasterflow';
import { expect, test } from 'vitest';

const visual = { depth: 24, redMask: 0xff0000, greenMask: 0xff00, blueMask: 0xff };
const [BITMAP, PLANES, PACKED] = [XImage.XYBITMAP_FORMAT, XImage.XYPIXMAP_FORMAT, XImage.ZPIXMAP_FORMAT];

test.each([
  ['bits from the low end', {}, [1, BITMAP, 3, 2, 1, 32, 0], 1, '10000000'],
  [
    'a unit whose bytes and bits differ in order',
    { bitmapBitOrder: 1, bitmapUnit: 16 },
    [1, BITMAP, 0, 2, 1, 16, 0],
    1,
    '0040',
  ],
  ['the most significant plane first', {}, [3, PLANES, 0, 2, 1, 8, 0], 0b110, '020200'],
  ['nibbles in byte order', { byteOrder: 1 }, [4, PACKED, 0, 2, 1, 8, 0, 4], 0xa, '0a'],
  ['three big-endian bytes', { byteOrder: 1 }, [24, PACKED, 0, 2, 1, 32, 0, 24], 0x010203, '0000000102030000'],
])('stores %s', (_name, display, args, pixel, hex) => {
  const image = new XImage({ ...visual, ...display }, ...args);
  const data = Buffer.alloc(hex.length / 2);
  image.setData(data, 0);
  image.setPixel(1, 0, pixel);
  expect([data.toString('hex'), image.getPixel(0, 0), image.getPixel(1, 0)]).toEqual([hex, 0, pixel]);
});

test('the short form allocates a ZPixmap', () => {
  const image = new XImage(visual, 3, 2);
  expect([image.getData().length, String(image)]).toEqual([
    24,
    'gnu.gcj.xlib.XImage[ZPixmapFormat, width=3, height=2, bytesPerLine=12, xoffset=0, depth=24, bitsPerPixel=32, bitmapUnit=32, bitmapPad=32, byteOrder=leastSignificantByteFirst, bitOrder=leastSignificantBitFirst]',
  ]);
});

test('data is shared from an offset in elements, and reads keep to the depth', () => {
  const [image, data] = [new XImage(visual, 1, 1, false), new Uint32Array(2)];
  expect(() => image.getPixel(0, 0)).toThrow(/no data/);
  image.setData(data, 1);
  image.setPixel(0, 0, 0xaabbccdd);
  expect([data[1], image.getPixel(0, 0)]).toEqual([0xaabbccdd, 0xbbccdd]);
  expect(() => image.setData(data, 2)).toThrow(IllegalArgumentException);
  expect(() => image.setPixel(1, 0, 0)).toThrow(IllegalArgumentException);
});

test.each([
  [null, 1, 1],
  [visual, 33, PACKED, 0, 1, 1, 8, 0],
  [visual, 8, 3, 0, 1, 1, 8, 0],
  [visual, 2, BITMAP, 0, 1, 1, 8, 0],
  [visual, 8, PACKED, 0, 1, 1, 12, 0],
  [visual, 8, PACKED, -1, 1, 1, 8, 0],
  [visual, 8, PACKED, 0, 5, 1, 8, 4],
])('refuses arguments %#', (...args) => {
  expect(() => new XImage(...args)).toThrow(IllegalArgumentException);
});
