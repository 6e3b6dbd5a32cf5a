import { defineType, type Type } from '../connection/interface.js';
import type { Size } from '../pixels/geometry.js';
import type { ImageError } from './errors.js';

/** The first argument of `XImageConsumer.complete`. */
export const ImageStatus = Object.freeze({
  IMAGESTATUS_ERROR: 1,
  IMAGESTATUS_SINGLEFRAMEDONE: 2,
  IMAGESTATUS_STATICIMAGEDONE: 3,
  IMAGESTATUS_ABORTED: 4,
});

/** One of the values of the constant of the same name. */
export type ImageStatus = (typeof ImageStatus)[keyof typeof ImageStatus];

/** What is known of an image before its pixels. */
export interface ImageInfo {
  /** `jpeg`, `png`, `gif`, `webp`, `bmp`, `tiff`, `avif`, `svg`, a plug-in's name, `raw` or `unknown`. */
  format: string;
  /** Holds for all pixels of the first frame. */
  colorType: 'gray' | 'palette' | 'rgb';
  /** Whether the header lets the first frame have pixels that are not opaque. */
  hasAlpha: boolean;
  /** Bits in a stored sample or index. */
  bitDepth: number;
  /** Whether the file is stored in passes. */
  progressive: boolean;
  /** Promises each pixel once, in whole rows from the top. */
  topDown: boolean;
  /** The stored EXIF orientation, 1 to 8. The pixels have it applied unless `autoOrient` is off. */
  orientation: number;
  /** How often an animation plays, 0 for ever. Present when the image comes in frames. */
  loop?: number;
  /** The number of pages in a TIFF, or of pictures in a HEIC or in an AVIF that has several. */
  pages?: number;
}

/** A frame's place in its animation. */
export interface FrameInfo {
  /** Counted from 0. */
  index: number;
  /** Milliseconds, as stored. */
  duration: number;
}

/** The last argument of `XImageConsumer.complete`. */
export interface CompletionDetail {
  /** With `SINGLEFRAMEDONE`. */
  frame?: FrameInfo;
  /** With `ERROR` and `ABORTED`. */
  error?: ImageError;
  /** With the last status, when the file had faults that did not stop it. */
  warnings?: readonly string[];
}

/** The least that a consumer needs. What it leaves out, it needs in full. */
export interface Demand extends Partial<Size> {
  /**
   * How the size is meant, in sharp's words: `outside` reaches both sides and `inside` reaches one, in the image's
   * proportions, and `fill` is the size itself. Default: `outside`.
   */
  fit?: 'outside' | 'inside' | 'fill';
  /** Whether passes are of any use. Default: true. */
  previews?: boolean;
}

/**
 * Receives an image. Any method may return a promise, which the producer waits for. Arrays are never written
 * again, so a consumer may keep them, and must not write to them.
 */
export interface XImageConsumer {
  /**
   * Sees the header before `init`, and may say that less will do. `init` then has the size that comes, which is
   * larger if another consumer needs more. Not every producer asks.
   */
  getDemand?(width: number, height: number, info: ImageInfo): Demand | undefined | Promise<Demand | undefined>;
  init(width: number, height: number, info: ImageInfo): unknown;
  /** Governs the pixels after it: they index a palette of `0xRRGGBBAA` or, if that is empty, follow the masks. */
  setColorModel(
    bitCount: number,
    palette: Uint32Array,
    redMask: number,
    greenMask: number,
    blueMask: number,
    alphaMask: number,
  ): unknown;
  /** Pixel `(x + m, y + n)` is `data[offset + n * scanSize + m]`. It replaces what the canvas had. */
  setPixelsByBytes(
    x: number,
    y: number,
    width: number,
    height: number,
    data: Uint8Array,
    offset: number,
    scanSize: number,
  ): unknown;
  /** As `setPixelsByBytes`, with 32 bits a pixel. */
  setPixelsByLongs(
    x: number,
    y: number,
    width: number,
    height: number,
    data: Uint32Array,
    offset: number,
    scanSize: number,
  ): unknown;
  /** Takes sources deeper than 8 bits as R, G, B, A samples. `offset` and `scanSize` count samples. */
  setPixelsByShorts?(
    x: number,
    y: number,
    width: number,
    height: number,
    data: Uint16Array,
    offset: number,
    scanSize: number,
  ): unknown;
  /** A preview of the whole canvas is done, and finer pixels follow. Counted from 0. */
  completePass?(pass: number): unknown;
  complete(status: ImageStatus, producer: XImageProducer, detail: CompletionDetail): unknown;
}

/** The `Type` of the interface of the same name. */
export const XImageConsumer: Type<XImageConsumer> = defineType('XImageConsumer', [
  'init',
  'setColorModel',
  'setPixelsByBytes',
  'setPixelsByLongs',
  'complete',
]);

/** Delivers an image to its consumers. */
export interface XImageProducer {
  addConsumer(consumer: XImageConsumer): void;
  removeConsumer(consumer: XImageConsumer): void;
  startProduction(): unknown;
}

/** The `Type` of the interface of the same name. */
export const XImageProducer: Type<XImageProducer> = defineType('XImageProducer', [
  'addConsumer',
  'removeConsumer',
  'startProduction',
]);

/** How much of a source has arrived. */
export interface Progress {
  bytesRead: number;
  /** Where the source tells its size. */
  totalBytes?: number;
  /** True in the last report of a production, however it ends. */
  done: boolean;
}

/** Hears of bytes as they arrive. It cannot slow the production down. */
export interface XProgressListener {
  progress(progress: Progress): void;
}

/** The `Type` of the interface of the same name. */
export const XProgressListener: Type<XProgressListener> = defineType('XProgressListener', ['progress']);

/** Sees the upright header, and may return a `fit`, which comes before the option. Throwing refuses the image. */
export interface XSizeChooser {
  chooseSize(
    width: number,
    height: number,
    info: ImageInfo,
  ): Partial<Size> | undefined | Promise<Partial<Size> | undefined>;
}

/** The `Type` of the interface of the same name. */
export const XSizeChooser: Type<XSizeChooser> = defineType('XSizeChooser', ['chooseSize']);

/** A consumer that was removed, and what it threw or rejected with. */
export interface ConsumerError {
  consumer: XImageConsumer;
  error: unknown;
}

/** How a production ended. */
export interface Outcome {
  status: ImageStatus;
  /** With `ERROR` and `ABORTED`. */
  error?: ImageError;
  warnings: string[];
  consumerErrors: ConsumerError[];
}
