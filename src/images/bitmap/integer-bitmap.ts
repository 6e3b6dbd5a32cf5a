import { checkInteger, checkSpan } from '../../connection/arguments.js';
import { Component } from '../../connection/component.js';
import { IllegalArgumentException, IndexOutOfBoundsException } from '../../connection/exceptions.js';
import { describeSize, type Rect, type Size, wholeOf } from '../../pixels/geometry.js';
import { type Raster, readValues, writeValues } from '../../pixels/raster.js';
import { codecOf } from './codec.js';
import { isAlphaTag } from './color-space.js';
import { packPalette } from './colors.js';
import type {
  BitmapData,
  IntegerBitmapLayout,
  IntegerPoint2D,
  IntegerRectangle2D,
  XBitmapPalette,
  XIntegerBitmap,
} from './contracts.js';
import { alignmentOf, type BitmapOptions, byteLengthOf, createLayout, layoutLike, sameLayout } from './layout.js';
import { bytesPerColor, bytesToValues, valuesToBytes } from './pixel-values.js';
import { rasterOf } from './raster.js';
import { scaleByFilter, scaleByNearest } from './scale.js';

const MAX_BYTES = 2 ** 32 - 1;

/**
 * Pixels in the memory layout that a display, a printer or an encoder wants.
 *
 * @example
 * const bitmap = new IntegerBitmap({ width: 320, height: 240 }, { colorSpace: ColorSpaces.rgb565, alignment: 4 });
 */
export class IntegerBitmap extends Component implements XIntegerBitmap {
  /** The bitmap's own memory, as `getMemoryLayout` describes it. */
  readonly data: Uint8Array;
  readonly #size: Size;
  readonly #layout: IntegerBitmapLayout;
  readonly #alignment: number;
  readonly #raster: Raster;

  constructor({ width, height }: Size, options: BitmapOptions = {}) {
    super();
    checkInteger('width', width, 1);
    checkInteger('height', height, 1);
    this.#size = { width, height };
    this.#layout = createLayout(this.#size, options);
    this.#alignment = options.alignment ?? alignmentOf(this.#layout);
    const length = byteLengthOf(this.#layout);
    checkInteger("The bitmap's bytes", length, 1, MAX_BYTES);
    this.data = options.data ?? new Uint8Array(length);
    checkSpan(this.data, 0, length);
    this.#raster = rasterOf({ data: this.data, layout: this.#layout });
  }

  getSize(): Size {
    return { ...this.#size };
  }

  hasAlpha(): boolean {
    const { colorSpace, palette } = this.#layout;
    return (
      colorSpace.getComponentTags().some(isAlphaTag) ||
      (palette !== null && packPalette(palette).some((entry) => (entry & 0xff) === 0))
    );
  }

  getMemoryLayout(): IntegerBitmapLayout {
    return { ...this.#layout };
  }

  getPalette(): XBitmapPalette | null {
    return this.#layout.palette;
  }

  getData(rect: IntegerRectangle2D): BitmapData {
    this.assertReadable();
    const area = this.#areaOf(rect);
    const layout = layoutLike(this.#layout, this.#alignment, area);
    const copy = { data: new Uint8Array(byteLengthOf(layout)), layout };
    writeValues(rasterOf(copy), wholeOf(area), readValues(this.#raster, area));
    return copy;
  }

  setData(data: Uint8Array, layout: IntegerBitmapLayout, rect: IntegerRectangle2D): void {
    const area = this.#areaOf(rect);
    const packed = layoutLike(this.#layout, this.#alignment, area);
    this.#checkData({ data, layout }, packed);
    writeValues(this.#raster, area, readValues(rasterOf({ data, layout: packed }), wholeOf(area)));
  }

  getPixel({ x, y }: IntegerPoint2D): BitmapData {
    this.assertReadable();
    const values = readValues(this.#raster, this.#areaOf({ x1: x, y1: y, x2: x + 1, y2: y + 1 }));
    return { data: valuesToBytes(values, this.#layout.colorSpace), layout: this.#pixelLayout };
  }

  setPixel(color: Uint8Array, layout: IntegerBitmapLayout, { x, y }: IntegerPoint2D): void {
    const area = this.#areaOf({ x1: x, y1: y, x2: x + 1, y2: y + 1 });
    this.#checkData({ data: color, layout }, this.#pixelLayout);
    writeValues(this.#raster, area, bytesToValues(color, this.#layout.colorSpace));
  }

  getScaledBitmap(newSize: Size, beFast: boolean): IntegerBitmap {
    this.assertReadable();
    const sides = [newSize.width, newSize.height];
    if (!sides.every((side) => side > 0 && Number.isFinite(side))) {
      throw new IllegalArgumentException(`Both sides must be above 0, not ${describeSize(newSize)}`, this, 0);
    }
    const [width, height] = sides.map((side) => Math.max(1, Math.round(side)));
    const scaled = new IntegerBitmap(
      { width, height },
      { ...layoutLike(this.#layout, this.#alignment, { width, height }), alignment: this.#alignment },
    );
    const [from, to] = [this, scaled].map((bitmap) => ({ ...bitmap.#size, raster: bitmap.#raster }));
    if (beFast) scaleByNearest(from, to);
    else scaleByFilter(from, to, codecOf(this.#layout));
    return scaled;
  }

  /** Throws if the pixels cannot be read. */
  protected assertReadable(): void {
    this.assertAlive();
  }

  get #pixelLayout(): IntegerBitmapLayout {
    const bytes = bytesPerColor(this.#layout.colorSpace);
    return {
      ...this.#layout,
      scanLines: 1,
      scanLineBytes: bytes,
      scanLineStride: bytes,
      planeStride: 0,
      isMsbFirst: false,
    };
  }

  #areaOf({ x1, y1, x2, y2 }: IntegerRectangle2D): Rect {
    this.assertAlive();
    const { width, height } = this.#size;
    if (
      [x1, y1, x2, y2].every(Number.isInteger) &&
      0 <= x1 &&
      x1 <= x2 &&
      x2 <= width &&
      0 <= y1 &&
      y1 <= y2 &&
      y2 <= height
    ) {
      return { x: x1, y: y1, width: x2 - x1, height: y2 - y1 };
    }
    throw new IndexOutOfBoundsException(
      `(${x1}, ${y1}) to (${x2}, ${y2}) is not inside the ${describeSize(this.#size)} bitmap`,
      this,
    );
  }

  #checkData({ data, layout }: BitmapData, packed: IntegerBitmapLayout): void {
    if (!sameLayout(layout, packed) && !sameLayout(layout, this.#layout)) {
      throw new IllegalArgumentException(
        "The layout is neither the bitmap's own nor the one that it gives for this area",
        this,
        1,
      );
    }
    const length = byteLengthOf(packed);
    if (data.length !== length) {
      throw new IllegalArgumentException(`The data must have ${length} bytes, not ${data.length}`, this, 0);
    }
  }
}
