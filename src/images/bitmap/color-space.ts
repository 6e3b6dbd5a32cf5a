import { checkInteger, checkOneOf } from '../../connection/arguments.js';
import { Component } from '../../connection/component.js';
import { IllegalArgumentException } from '../../connection/exceptions.js';
import { type BitField, bitFieldOf } from '../../pixels/color-model.js';
import { grayOf } from '../../pixels/gray.js';
import { PaletteCodec } from '../../pixels/palette-codec.js';
import { swapBytes } from '../../pixels/pixels.js';
import {
  type ARGBColor,
  ColorSpaceType,
  Endianness,
  RenderingIntent,
  type RGBColor,
  ColorComponentTag as Tag,
  type XColorSpace,
  type XIntegerBitmapColorSpace,
} from './color-contracts.js';
import { clip, opaque, packColor, packPalette, premultiplied, straight, unpackColor, withoutAlpha } from './colors.js';
import type { XBitmapPalette } from './contracts.js';
import { bytesToValues, componentMasks, valuesToBytes } from './pixel-values.js';

export const BIT_DEPTHS = [1, 2, 4, 8, 16, 24, 32];
const COLOR_TAGS = [[Tag.RGB_RED, Tag.RGB_GREEN, Tag.RGB_BLUE], [Tag.GREY], [Tag.INDEX]].map(String);

/** The makings of an `IntegerColorSpace`. */
export interface ColorSpaceOptions {
  /**
   * From a pixel's lowest bits up: red, green and blue in any order, or `GREY`, or `INDEX`; at most one `ALPHA` or
   * `PREMULTIPLIED_ALPHA`; and `DEVICE` for bits that mean nothing.
   */
  components: readonly (readonly [tag: number, bits: number])[];
  /** 1, 2, 4, 8, 16, 24 or 32. Default: the least that holds the components. */
  bitsPerPixel?: number;
  /** Default: `Endianness.LITTLE`. */
  endianness?: number;
  /** Needed with `INDEX`. */
  palette?: XBitmapPalette;
}

/** sRGB, grey or indexed pixels of up to 32 bits. `ColorSpaces` has the common ones. */
export class IntegerColorSpace extends Component implements XIntegerBitmapColorSpace {
  /** What the `INDEX` component selects from. */
  readonly palette: XBitmapPalette | null;
  readonly #tags: number[];
  readonly #bitCounts: number[];
  readonly #fields: BitField[];
  readonly #bitsPerPixel: number;
  readonly #endianness: number;

  constructor({ components, bitsPerPixel, endianness = Endianness.LITTLE, palette }: ColorSpaceOptions) {
    super();
    this.#tags = components.map(([tag]) => tag);
    this.#bitCounts = components.map(([, bits]) => bits);
    this.#fields = componentMasks(this.#bitCounts).map(bitFieldOf);
    const used = this.#bitCounts.reduce((sum, bits) => sum + bits, 0);
    this.#bitsPerPixel = bitsPerPixel ?? BIT_DEPTHS.find((depth) => depth >= used) ?? used;
    this.#endianness = endianness;
    this.palette = palette ?? null;

    for (const bits of this.#bitCounts) checkInteger("A component's bits", bits, 1, 32);
    checkOneOf('bitsPerPixel', this.#bitsPerPixel, BIT_DEPTHS);
    checkInteger('The bits of all components', used, 1, this.#bitsPerPixel);
    checkOneOf('endianness', endianness, Object.values<number>(Endianness));
    if (!isConvertible(this.#tags)) {
      throw new IllegalArgumentException(
        `The components must be RGB, grey or an index, with at most one alpha, not tags ${this.#tags}`,
      );
    }
    const index = this.#fields[this.#tags.indexOf(Tag.INDEX)];
    if (Boolean(index) !== Boolean(palette)) {
      throw new IllegalArgumentException('An INDEX component and a palette need each other');
    }
    if (palette) checkInteger("The palette's entries", palette.getNumberOfEntries(), 1, index.max + 1);
  }

  getType(): number {
    if (this.palette) return ColorSpaceType.INDEXED;
    return this.#tags.includes(Tag.GREY) ? ColorSpaceType.GREY : ColorSpaceType.RGB;
  }

  getRenderingIntent(): number {
    return RenderingIntent.PERCEPTUAL;
  }

  getComponentTags(): Uint8Array {
    return Uint8Array.from(this.#tags);
  }

  getProperties(): { name: string; value: unknown }[] {
    return [];
  }

  getBitsPerPixel(): number {
    return this.#bitsPerPixel;
  }

  getEndianness(): number {
    return this.#endianness;
  }

  getComponentBitCounts(): number[] {
    return [...this.#bitCounts];
  }

  convertToARGB(color: readonly number[]): ARGBColor[] {
    const tags = this.#tags;
    if (color.length % tags.length !== 0) {
      throw new IllegalArgumentException(
        `${color.length} numbers are no whole number of ${tags.length}-component colours`,
        this,
        0,
      );
    }
    const entries = this.palette && packPalette(this.palette);
    return Array.from({ length: color.length / tags.length }, (_, i) => {
      const component = (tag: number): number | undefined =>
        tags.includes(tag) ? color[i * tags.length + tags.indexOf(tag)] : undefined;
      const level = (tag: number): number => clip(component(tag) ?? component(Tag.GREY) ?? Number.NaN);
      const index = component(Tag.INDEX) ?? 0;
      if (entries) checkInteger('An index', index, 0, entries.length - 1);
      const base = entries
        ? unpackColor(entries[index])
        : { alpha: 1, red: level(Tag.RGB_RED), green: level(Tag.RGB_GREEN), blue: level(Tag.RGB_BLUE) };
      const alpha = base.alpha * clip(component(Tag.ALPHA) ?? component(Tag.PREMULTIPLIED_ALPHA) ?? 1);
      return tags.includes(Tag.PREMULTIPLIED_ALPHA) ? straight({ ...base, alpha }) : { ...base, alpha };
    });
  }

  convertFromARGB(colors: readonly ARGBColor[]): number[] {
    const tags = this.#tags;
    const codec = this.palette && new PaletteCodec(packPalette(this.palette));
    return colors.flatMap((given) => {
      const clipped = {
        alpha: clip(given.alpha),
        red: clip(given.red),
        green: clip(given.green),
        blue: clip(given.blue),
      };
      const color = tags.includes(Tag.PREMULTIPLIED_ALPHA) ? premultiplied(clipped) : clipped;
      const { alpha, red, green, blue } = color;
      const levels: Record<number, number | undefined> = {
        [Tag.RGB_RED]: red,
        [Tag.RGB_GREEN]: green,
        [Tag.RGB_BLUE]: blue,
        [Tag.GREY]: grayOf(red, green, blue),
        [Tag.INDEX]: codec?.nearest(swapBytes(packColor(tags.some(isAlphaTag) ? opaque(color) : color))),
      };
      return tags.map((tag) => (isAlphaTag(tag) ? alpha : (levels[tag] ?? 0)));
    });
  }

  convertIntegerToARGB(color: Uint8Array): ARGBColor[] {
    const components = [...bytesToValues(color, this)].flatMap((value) =>
      this.#fields.map(({ shift, max }, i) => (((value >>> shift) & max) >>> 0) / this.#scaleOf(i)),
    );
    return this.convertToARGB(components);
  }

  convertIntegerFromARGB(colors: readonly ARGBColor[]): Uint8Array {
    const values = new Uint32Array(colors.length);
    const count = this.#tags.length;
    for (const [at, level] of this.convertFromARGB(colors).entries()) {
      values[Math.floor(at / count)] |= Math.round(level * this.#scaleOf(at % count)) << this.#fields[at % count].shift;
    }
    return valuesToBytes(values, this);
  }

  convertColorSpace(color: readonly number[], target: XColorSpace): number[] {
    return target.convertFromARGB(this.convertToARGB(color));
  }

  convertToRGB(color: readonly number[]): RGBColor[] {
    return this.convertToARGB(color).map(withoutAlpha);
  }

  convertToPARGB(color: readonly number[]): ARGBColor[] {
    return this.convertToARGB(color).map(premultiplied);
  }

  convertFromRGB(colors: readonly RGBColor[]): number[] {
    return this.convertFromARGB(colors.map(opaque));
  }

  convertFromPARGB(colors: readonly ARGBColor[]): number[] {
    return this.convertFromARGB(colors.map(straight));
  }

  convertFromIntegerColorSpace(color: Uint8Array, target: XColorSpace): number[] {
    return target.convertFromARGB(this.convertIntegerToARGB(color));
  }

  convertToIntegerColorSpace(color: Uint8Array, target: XIntegerBitmapColorSpace): Uint8Array {
    return target.convertIntegerFromARGB(this.convertIntegerToARGB(color));
  }

  convertIntegerToRGB(color: Uint8Array): RGBColor[] {
    return this.convertIntegerToARGB(color).map(withoutAlpha);
  }

  convertIntegerToPARGB(color: Uint8Array): ARGBColor[] {
    return this.convertIntegerToARGB(color).map(premultiplied);
  }

  convertIntegerFromRGB(colors: readonly RGBColor[]): Uint8Array {
    return this.convertIntegerFromARGB(colors.map(opaque));
  }

  convertIntegerFromPARGB(colors: readonly ARGBColor[]): Uint8Array {
    return this.convertIntegerFromARGB(colors.map(straight));
  }

  /** The stored value of a component that is 1. */
  #scaleOf(component: number): number {
    return this.#tags[component] === Tag.INDEX ? 1 : this.#fields[component].max;
  }
}

export function isAlphaTag(tag: number): boolean {
  return tag === Tag.ALPHA || tag === Tag.PREMULTIPLIED_ALPHA;
}

/** Whether the tags alone say what the colours are. */
export function isConvertible(tags: readonly number[]): boolean {
  const colorTags = tags.filter((tag) => tag !== Tag.DEVICE && !isAlphaTag(tag));
  return COLOR_TAGS.includes(String(colorTags.sort())) && tags.filter(isAlphaTag).length <= 1;
}
