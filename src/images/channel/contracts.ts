import type { Palette } from './palette.js';

/** The names that `getImageType` returns. */
export type ImageType = 'Bilevel' | 'Gray8' | 'Gray16' | 'Paletted8' | 'RGB24' | 'RGB48';

/** Any writable array-like of numbers: a plain or a typed array. */
export interface NumberArray {
  readonly length: number;
  [index: number]: number;
}

/** The channels of an RGB image or a palette. */
export const RGBIndex = Object.freeze({ INDEX_RED: 0, INDEX_GREEN: 1, INDEX_BLUE: 2 });

/** An image with one plane of samples for each channel. */
export interface PixelImage {
  getWidth(): number;
  getHeight(): number;
  getNumChannels(): number;
  getBitsPerPixel(): number;
  /** Bytes of samples, and of the palette if there is one. */
  getAllocatedMemory(): number;
  getImageType(): ImageType;
  /** An image of the same class, with all samples 0. */
  createCompatibleImage(width: number, height: number): this;
  /** A deep copy. */
  createCopy(): this;
}

/** An image of whole-number samples. The forms without a channel mean channel 0. Every position is checked. */
export interface IntegerImage extends PixelImage {
  clear(value: number): void;
  clear(channel: number, value: number): void;
  getMaxSample(channel: number): number;
  getSample(x: number, y: number): number;
  getSample(channel: number, x: number, y: number): number;
  putSample(x: number, y: number, value: number): void;
  putSample(channel: number, x: number, y: number, value: number): void;
  /** Copies a `w` by `h` rectangle out, rows back to back. */
  getSamples(channel: number, x: number, y: number, w: number, h: number, dest: NumberArray, destOffset: number): void;
  putSamples(
    channel: number,
    x: number,
    y: number,
    w: number,
    h: number,
    src: ArrayLike<number>,
    srcOffset: number,
  ): void;
}

/** An image of 8-bit samples. Stored values wrap. */
export interface ByteChannelImage extends IntegerImage {
  getByteSample(x: number, y: number): number;
  getByteSample(channel: number, x: number, y: number): number;
  putByteSample(x: number, y: number, value: number): void;
  putByteSample(channel: number, x: number, y: number, value: number): void;
  getByteSamples(
    channel: number,
    x: number,
    y: number,
    w: number,
    h: number,
    dest: Uint8Array,
    destOffset: number,
  ): void;
  putByteSamples(channel: number, x: number, y: number, w: number, h: number, src: Uint8Array, srcOffset: number): void;
}

/** An image of 16-bit samples. Stored values wrap. */
export interface ShortChannelImage extends IntegerImage {
  getShortSample(x: number, y: number): number;
  getShortSample(channel: number, x: number, y: number): number;
  putShortSample(x: number, y: number, value: number): void;
  putShortSample(channel: number, x: number, y: number, value: number): void;
  getShortSamples(
    channel: number,
    x: number,
    y: number,
    w: number,
    h: number,
    dest: Uint16Array,
    destOffset: number,
  ): void;
  putShortSamples(
    channel: number,
    x: number,
    y: number,
    w: number,
    h: number,
    src: Uint16Array,
    srcOffset: number,
  ): void;
}

/** An image of one channel, in which 0 is black and the largest sample is white. */
export interface GrayImage extends IntegerImage {
  isBlack(x: number, y: number): boolean;
  isWhite(x: number, y: number): boolean;
  putBlack(x: number, y: number): void;
  putWhite(x: number, y: number): void;
}

/** An image whose samples index a palette. */
export interface PalettedImage extends IntegerImage {
  getPalette(): Palette | null;
  /** Shares the palette; it does not copy it. */
  setPalette(palette: Palette | null): void;
}

/** An image of one bit a pixel. The packed calls cover one row, highest bit first, and keep neighbouring bits. */
export interface BilevelImage extends GrayImage {
  getPackedBytes(x: number, y: number, count: number, dest: Uint8Array, offset: number, bitOffset: number): void;
  putPackedBytes(x: number, y: number, count: number, src: Uint8Array, offset: number, bitOffset: number): void;
}

/** The two samples of a bilevel image. */
export const BilevelImage = Object.freeze({ BLACK: 0, WHITE: 1 });
