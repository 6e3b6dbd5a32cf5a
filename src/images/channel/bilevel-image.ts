import { checkInteger, checkSpan } from '../../connection/arguments.js';
import { BilevelImage, type ImageType, type NumberArray } from './contracts.js';
import { MemoryImage } from './memory-image.js';

/** Black and white, packed eight pixels to a byte. A sample other than 0 or 1 is refused. */
export class MemoryBilevelImage extends MemoryImage implements BilevelImage {
  static readonly BLACK = BilevelImage.BLACK;
  static readonly WHITE = BilevelImage.WHITE;

  protected readonly planes: readonly [Uint8Array];
  readonly #bitsPerRow: number;

  constructor(width: number, height: number) {
    super(1, width, height);
    this.#bitsPerRow = Math.ceil(width / 8) * 8;
    this.planes = [new Uint8Array((this.#bitsPerRow / 8) * height)];
  }

  getImageType(): ImageType {
    return 'Bilevel';
  }

  getBitsPerPixel(): number {
    return 1;
  }

  getMaxSample(channel = 0): number {
    this.checkPositionAndNumber(channel, 0, 0, 1, 1);
    return BilevelImage.WHITE;
  }

  isBlack(x: number, y: number): boolean {
    return this.getSample(x, y) === BilevelImage.BLACK;
  }

  isWhite(x: number, y: number): boolean {
    return !this.isBlack(x, y);
  }

  putBlack(x: number, y: number): void {
    this.putSample(x, y, BilevelImage.BLACK);
  }

  putWhite(x: number, y: number): void {
    this.putSample(x, y, BilevelImage.WHITE);
  }

  getPackedBytes(x: number, y: number, count: number, dest: Uint8Array, offset: number, bitOffset: number): void {
    this.#checkPacked(x, y, count, dest, offset, bitOffset);
    copyBits(this.planes[0], y * this.#bitsPerRow + x, dest, offset * 8 + bitOffset, count);
  }

  putPackedBytes(x: number, y: number, count: number, src: Uint8Array, offset: number, bitOffset: number): void {
    this.#checkPacked(x, y, count, src, offset, bitOffset);
    copyBits(src, offset * 8 + bitOffset, this.planes[0], y * this.#bitsPerRow + x, count);
  }

  protected load(_channel: number, x: number, y: number): number {
    return getBit(this.planes[0], y * this.#bitsPerRow + x);
  }

  protected store(_channel: number, x: number, y: number, value: number): void {
    checkInteger('A bilevel sample', value, 0, 1);
    setBit(this.planes[0], y * this.#bitsPerRow + x, value);
  }

  protected fill(_channel: number, value: number): void {
    checkInteger('A bilevel sample', value, 0, 1);
    this.planes[0].fill(value * 0xff);
  }

  protected loadRun(channel: number, x: number, y: number, count: number, dest: NumberArray, offset: number): void {
    for (let i = 0; i < count; i++) dest[offset + i] = this.load(channel, x + i, y);
  }

  protected storeRun(
    channel: number,
    x: number,
    y: number,
    count: number,
    src: ArrayLike<number>,
    offset: number,
  ): void {
    for (let i = 0; i < count; i++) this.store(channel, x + i, y, src[offset + i]);
  }

  #checkPacked(x: number, y: number, count: number, bytes: Uint8Array, offset: number, bitOffset: number): void {
    this.checkPositionAndNumber(0, x, y, count, 1);
    checkInteger('bitOffset', bitOffset, 0, 7);
    checkSpan(bytes, offset, Math.ceil((bitOffset + count) / 8));
  }
}

function getBit(bytes: Uint8Array, bit: number): number {
  return (bytes[Math.floor(bit / 8)] >>> (7 - (bit & 7))) & 1;
}

function setBit(bytes: Uint8Array, bit: number, value: number): void {
  const at = Math.floor(bit / 8);
  const mask = 0x80 >>> (bit & 7);
  bytes[at] = value ? bytes[at] | mask : bytes[at] & ~mask;
}

function copyBits(source: Uint8Array, from: number, target: Uint8Array, to: number, count: number): void {
  const wholeBytes = from % 8 === 0 && to % 8 === 0 ? count >>> 3 : 0;
  if (wholeBytes > 0) target.set(source.subarray(from / 8, from / 8 + wholeBytes), to / 8);
  for (let i = wholeBytes * 8; i < count; i++) setBit(target, to + i, getBit(source, from + i));
}
