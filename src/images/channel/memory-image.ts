import { checkInteger, checkSpan } from '../../connection/arguments.js';
import { IllegalArgumentException } from '../../connection/exceptions.js';
import { contains, describeRect, describeSize, type Size } from '../../pixels/geometry.js';
import type { ImageType, IntegerImage, NumberArray } from './contracts.js';

const MAX_AREA = 2 ** 31 - 1;

/** The arguments of a call that reads one sample, with or without the channel. */
export type SamplePosition = [x: number, y: number] | [channel: number, x: number, y: number];

/** The arguments of a call that writes one sample, with or without the channel. */
export type SampleUpdate =
  [x: number, y: number, value: number] | [channel: number, x: number, y: number, value: number];

/** The size, the overloads and the checks of all channel images. Subclasses add the storage. */
export abstract class MemoryImage implements IntegerImage {
  readonly #numChannels: number;
  readonly #size: Size;

  constructor(numChannels: number, width: number, height: number) {
    checkInteger('numChannels', numChannels, 1);
    checkInteger('width', width, 1);
    checkInteger('height', height, 1);
    checkInteger('width × height', width * height, 1, MAX_AREA);
    this.#numChannels = numChannels;
    this.#size = { width, height };
  }

  abstract getImageType(): ImageType;
  abstract getBitsPerPixel(): number;
  abstract getMaxSample(channel: number): number;

  /** The memory of each channel. */
  protected abstract readonly planes: readonly (Uint8Array | Uint16Array)[];
  protected abstract load(channel: number, x: number, y: number): number;
  protected abstract store(channel: number, x: number, y: number, value: number): void;
  protected abstract fill(channel: number, value: number): void;
  protected abstract loadRun(
    channel: number,
    x: number,
    y: number,
    count: number,
    dest: NumberArray,
    offset: number,
  ): void;
  protected abstract storeRun(
    channel: number,
    x: number,
    y: number,
    count: number,
    src: ArrayLike<number>,
    offset: number,
  ): void;

  getWidth(): number {
    return this.#size.width;
  }

  getHeight(): number {
    return this.#size.height;
  }

  getNumChannels(): number {
    return this.#numChannels;
  }

  getAllocatedMemory(): number {
    return this.planes.reduce((bytes, plane) => bytes + plane.byteLength, 0);
  }

  /** Override it in a subclass whose constructor does not take `(width, height)`. */
  createCompatibleImage(width: number, height: number): this {
    return new (this.constructor as new (width: number, height: number) => this)(width, height);
  }

  createCopy(): this {
    const copy = this.createCompatibleImage(this.getWidth(), this.getHeight());
    for (const [channel, plane] of this.planes.entries()) copy.planes[channel].set(plane);
    return copy;
  }

  clear(...args: [value: number] | [channel: number, value: number]): void {
    const [channel, value] = args.length === 1 ? [0, ...args] : args;
    this.checkPositionAndNumber(channel, 0, 0, 1, 1);
    this.fill(channel, value);
  }

  getSample(...args: SamplePosition): number {
    const [channel, x, y] = args.length === 2 ? [0, ...args] : args;
    this.checkPositionAndNumber(channel, x, y, 1, 1);
    return this.load(channel, x, y);
  }

  putSample(...args: SampleUpdate): void {
    const [channel, x, y, value] = args.length === 3 ? [0, ...args] : args;
    this.checkPositionAndNumber(channel, x, y, 1, 1);
    this.store(channel, x, y, value);
  }

  getSamples(channel: number, x: number, y: number, w: number, h: number, dest: NumberArray, destOffset: number): void {
    this.checkPositionAndNumber(channel, x, y, w, h);
    checkSpan(dest, destOffset, w * h);
    for (let row = 0; row < h; row++) this.loadRun(channel, x, y + row, w, dest, destOffset + row * w);
  }

  putSamples(
    channel: number,
    x: number,
    y: number,
    w: number,
    h: number,
    src: ArrayLike<number>,
    srcOffset: number,
  ): void {
    this.checkPositionAndNumber(channel, x, y, w, h);
    checkSpan(src, srcOffset, w * h);
    for (let row = 0; row < h; row++) this.storeRun(channel, x, y + row, w, src, srcOffset + row * w);
  }

  /** Throws `IllegalArgumentException` unless the channel exists and the rectangle is inside the image. */
  protected checkPositionAndNumber(channel: number, x: number, y: number, w: number, h: number): void {
    checkInteger('channel', channel, 0, this.#numChannels - 1);
    const rect = { x, y, width: w, height: h };
    if (contains(this.#size, rect)) return;
    throw new IllegalArgumentException(`${describeRect(rect)} is not inside the ${describeSize(this.#size)} image`);
  }
}
