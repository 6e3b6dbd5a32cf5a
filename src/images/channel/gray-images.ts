import type { GrayImage, ImageType } from './contracts.js';
import { MemoryByteChannelImage, MemoryShortChannelImage } from './planar-images.js';

/** 256 levels of grey. */
export class MemoryGray8Image extends MemoryByteChannelImage implements GrayImage {
  constructor(width: number, height: number) {
    super(1, width, height);
  }

  getImageType(): ImageType {
    return 'Gray8';
  }

  isBlack(x: number, y: number): boolean {
    return this.getByteSample(x, y) === 0;
  }

  isWhite(x: number, y: number): boolean {
    return this.getByteSample(x, y) === 0xff;
  }

  putBlack(x: number, y: number): void {
    this.putByteSample(x, y, 0);
  }

  putWhite(x: number, y: number): void {
    this.putByteSample(x, y, 0xff);
  }
}

/** 65,536 levels of grey. */
export class MemoryGray16Image extends MemoryShortChannelImage implements GrayImage {
  constructor(width: number, height: number) {
    super(1, width, height);
  }

  getImageType(): ImageType {
    return 'Gray16';
  }

  isBlack(x: number, y: number): boolean {
    return this.getShortSample(x, y) === 0;
  }

  isWhite(x: number, y: number): boolean {
    return this.getShortSample(x, y) === 0xffff;
  }

  putBlack(x: number, y: number): void {
    this.putShortSample(x, y, 0);
  }

  putWhite(x: number, y: number): void {
    this.putShortSample(x, y, 0xffff);
  }
}
