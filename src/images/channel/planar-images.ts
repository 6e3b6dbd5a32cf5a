import type { ByteChannelImage, NumberArray, ShortChannelImage } from './contracts.js';
import { MemoryImage, type SamplePosition, type SampleUpdate } from './memory-image.js';

/** One typed array for each channel, with one element for each sample. */
export abstract class PlanarImage extends MemoryImage {
  protected readonly planes: readonly (Uint8Array | Uint16Array)[];

  constructor(
    numChannels: number,
    width: number,
    height: number,
    Plane: new (length: number) => Uint8Array | Uint16Array,
  ) {
    super(numChannels, width, height);
    this.planes = Array.from({ length: numChannels }, () => new Plane(width * height));
  }

  getBitsPerPixel(): number {
    return this.planes.length * this.planes[0].BYTES_PER_ELEMENT * 8;
  }

  getMaxSample(channel = 0): number {
    this.checkPositionAndNumber(channel, 0, 0, 1, 1);
    return 256 ** this.planes[channel].BYTES_PER_ELEMENT - 1;
  }

  protected load(channel: number, x: number, y: number): number {
    return this.planes[channel][y * this.getWidth() + x];
  }

  protected store(channel: number, x: number, y: number, value: number): void {
    this.planes[channel][y * this.getWidth() + x] = value;
  }

  protected fill(channel: number, value: number): void {
    this.planes[channel].fill(value);
  }

  protected loadRun(channel: number, x: number, y: number, count: number, dest: NumberArray, offset: number): void {
    copy(this.planes[channel], y * this.getWidth() + x, dest, offset, count);
  }

  protected storeRun(
    channel: number,
    x: number,
    y: number,
    count: number,
    src: ArrayLike<number>,
    offset: number,
  ): void {
    copy(src, offset, this.planes[channel], y * this.getWidth() + x, count);
  }
}

/** Below this many elements a loop is quicker than making a view. */
const SHORT_RUN = 16;

function isTypedArray(array: ArrayLike<number>): array is Uint8Array {
  return ArrayBuffer.isView(array);
}

function copy(source: ArrayLike<number>, from: number, target: NumberArray, to: number, count: number): void {
  if (count > SHORT_RUN && isTypedArray(source) && isTypedArray(target)) {
    target.set(source.subarray(from, from + count), to);
  } else for (let i = 0; i < count; i++) target[to + i] = source[from + i];
}

/** The base of the images with 8-bit samples. */
export abstract class MemoryByteChannelImage extends PlanarImage implements ByteChannelImage {
  constructor(numChannels: number, width: number, height: number) {
    super(numChannels, width, height, Uint8Array);
  }

  getByteSample(...args: SamplePosition): number {
    return this.getSample(...args);
  }

  putByteSample(...args: SampleUpdate): void {
    this.putSample(...args);
  }

  getByteSamples(
    channel: number,
    x: number,
    y: number,
    w: number,
    h: number,
    dest: Uint8Array,
    destOffset: number,
  ): void {
    this.getSamples(channel, x, y, w, h, dest, destOffset);
  }

  putByteSamples(
    channel: number,
    x: number,
    y: number,
    w: number,
    h: number,
    src: Uint8Array,
    srcOffset: number,
  ): void {
    this.putSamples(channel, x, y, w, h, src, srcOffset);
  }
}

/** The base of the images with 16-bit samples. */
export abstract class MemoryShortChannelImage extends PlanarImage implements ShortChannelImage {
  constructor(numChannels: number, width: number, height: number) {
    super(numChannels, width, height, Uint16Array);
  }

  getShortSample(...args: SamplePosition): number {
    return this.getSample(...args);
  }

  putShortSample(...args: SampleUpdate): void {
    this.putSample(...args);
  }

  getShortSamples(
    channel: number,
    x: number,
    y: number,
    w: number,
    h: number,
    dest: Uint16Array,
    destOffset: number,
  ): void {
    this.getSamples(channel, x, y, w, h, dest, destOffset);
  }

  putShortSamples(
    channel: number,
    x: number,
    y: number,
    w: number,
    h: number,
    src: Uint16Array,
    srcOffset: number,
  ): void {
    this.putSamples(channel, x, y, w, h, src, srcOffset);
  }
}
