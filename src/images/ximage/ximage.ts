import { checkInteger, checkSpan } from '../../connection/arguments.js';
import { IllegalArgumentException } from '../../connection/exceptions.js';
import { contains, describeRect, describeSize, type Rect } from '../../pixels/geometry.js';
import { alignUp } from '../../pixels/packing.js';
import { bytesOf } from '../../pixels/pixels.js';
import { type Raster, readValues, writeValues } from '../../pixels/raster.js';
import {
  byteLengthOf,
  Format,
  isBitwise,
  Order,
  rasterOf,
  type Shape,
  shapeOf,
  type Visual,
  type XImageArguments,
} from './shape.js';

/** An X11 image, with the bytes that libX11 would write. A bad argument or position throws `IllegalArgumentException`. */
export class XImage {
  static readonly XYBITMAP_FORMAT: number = Format.XY_BITMAP;
  static readonly XYPIXMAP_FORMAT: number = Format.XY_PIXMAP;
  static readonly ZPIXMAP_FORMAT: number = Format.Z_PIXMAP;
  static readonly LEAST_SIGNIFICANT_B_FIRST_ORDER: number = Order.LSB_FIRST;
  static readonly MOST_SIGNIFICANT_B_FIRST_ORDER: number = Order.MSB_FIRST;

  #shape: Shape;
  #data: Uint8Array | undefined;

  /** A ZPixmap of the visual's depth, with rows padded to 32 bits. */
  constructor(visual: Visual, width: number, height: number, allocate?: boolean);
  /** Any format. It has no data until `setData`. */
  constructor(...args: XImageArguments);
  constructor(...args: XImageArguments | [visual: Visual, width: number, height: number, allocate?: boolean]) {
    if (args.length === 3 || args.length === 4) {
      const [visual, width, height, allocate = true] = args;
      this.#shape = shapeOf(visual, visual?.depth, Format.Z_PIXMAP, 0, width, height, 32, 0);
      if (allocate) this.#data = new Uint8Array(byteLengthOf(this.#shape));
    } else {
      this.#shape = shapeOf(...(args as XImageArguments));
    }
  }

  /** Starts again with another shape, and no data. */
  init(...args: XImageArguments): void {
    this.#shape = shapeOf(...args);
    this.finalize();
  }

  /** Shares `data`, from `offset` elements on. It needs `bytesPerLine × height` bytes for each plane. */
  setData(data: Uint8Array | Uint16Array | Uint32Array, offset: number): void {
    checkInteger('offset', offset, 0);
    const [start, length] = [offset * data.BYTES_PER_ELEMENT, byteLengthOf(this.#shape)];
    checkSpan(bytesOf(data), start, length);
    this.#data = bytesOf(data).subarray(start, start + length);
  }

  /** The image's own memory, if it has any. */
  getData(): Uint8Array | undefined {
    return this.#data;
  }

  setPixel(x: number, y: number, pixel: number): void {
    this.setPixels({ x, y, width: 1, height: 1 }, Uint32Array.of(pixel));
  }

  getPixel(x: number, y: number): number {
    return this.getPixels({ x, y, width: 1, height: 1 })[0];
  }

  /** `setPixel` for a rectangle, rows back to back. */
  setPixels(rect: Rect, pixels: Uint32Array): void {
    const [raster, area] = this.#locate(rect);
    checkSpan(pixels, 0, rect.width * rect.height);
    writeValues(raster, area, pixels);
  }

  /** `getPixel` for a rectangle. As in libX11, bits above the depth read as 0. */
  getPixels(rect: Rect): Uint32Array {
    const pixels = readValues(...this.#locate(rect));
    const mask = -1 >>> (32 - this.#shape.depth);
    for (let i = 0; i < pixels.length; i++) pixels[i] &= mask;
    return pixels;
  }

  getWidth(): number {
    return this.#shape.width;
  }

  getHeight(): number {
    return this.#shape.height;
  }

  getDepth(): number {
    return this.#shape.depth;
  }

  getFormat(): number {
    return this.#shape.format;
  }

  isZPixmapFormat(): boolean {
    return this.#shape.format === Format.Z_PIXMAP;
  }

  getXOffset(): number {
    return this.#shape.xoffset;
  }

  getBytesPerLine(): number {
    return this.#shape.bytesPerLine;
  }

  getBitsPerPixel(): number {
    return this.#shape.bitsPerPixel;
  }

  getImageByteOrder(): number {
    return this.#shape.byteOrder;
  }

  getBitmapBitOrder(): number {
    return this.#shape.bitmapBitOrder;
  }

  getBitmapUnit(): number {
    return this.#shape.bitmapUnit;
  }

  getBitmapPad(): number {
    return this.#shape.bitmapPad;
  }

  getRedMask(): number {
    return this.#shape.redMask;
  }

  getGreenMask(): number {
    return this.#shape.greenMask;
  }

  getBlueMask(): number {
    return this.#shape.blueMask;
  }

  toString(): string {
    const shape = this.#shape;
    const end = (order: number): string => (order === Order.MSB_FIRST ? 'mostSignificant' : 'leastSignificant');
    const numbers = [
      'width',
      'height',
      'bytesPerLine',
      'xoffset',
      'depth',
      'bitsPerPixel',
      'bitmapUnit',
      'bitmapPad',
    ] as const;
    const fields = [
      this.isZPixmapFormat() ? 'ZPixmapFormat' : 'unknown',
      ...numbers.map((name) => `${name}=${shape[name]}`),
      `byteOrder=${end(shape.byteOrder)}ByteFirst`,
      `bitOrder=${end(shape.bitmapBitOrder)}BitFirst`,
    ];
    return `gnu.gcj.xlib.XImage[${fields.join(', ')}]`;
  }

  /** Lets go of the data. */
  protected finalize(): void {
    this.#data = undefined;
  }

  /** Where `rect` lies in the rows. */
  #locate(rect: Rect): [Raster, Rect] {
    const shape = this.#shape;
    if (!this.#data) throw new IllegalArgumentException('The XImage has no data: call setData first');
    if (!contains(shape, rect)) {
      throw new IllegalArgumentException(`${describeRect(rect)} is not inside the ${describeSize(shape)} image`);
    }
    const raster = rasterOf(shape, this.#data);
    if (!isBitwise(shape)) return [raster, rect];
    // libX11 would run into the next row here: with an offset in a one-bit ZPixmap, or a unit wider than the padding.
    const x = rect.x + shape.xoffset;
    if (alignUp(x + rect.width, 8 * (raster.packing.reversedUnit ?? 1)) <= 8 * shape.bytesPerLine) {
      return [raster, { ...rect, x }];
    }
    throw new IllegalArgumentException(`${describeRect(rect)} lies past the ${shape.bytesPerLine} bytes of a line`);
  }
}
