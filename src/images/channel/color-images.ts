import { checkInteger } from '../../connection/arguments.js';
import type { ImageType, PalettedImage } from './contracts.js';
import type { Palette } from './palette.js';
import { MemoryByteChannelImage, MemoryShortChannelImage } from './planar-images.js';

/** Red, green and blue, 8 bits each. */
export class MemoryRGB24Image extends MemoryByteChannelImage {
  constructor(width: number, height: number) {
    super(3, width, height);
  }

  getImageType(): ImageType {
    return 'RGB24';
  }
}

/** Red, green and blue, 16 bits each. */
export class MemoryRGB48Image extends MemoryShortChannelImage {
  constructor(width: number, height: number) {
    super(3, width, height);
  }

  getImageType(): ImageType {
    return 'RGB48';
  }
}

/** Indices into a palette of up to 256 entries. Samples are not checked against the palette. */
export class MemoryPaletted8Image extends MemoryByteChannelImage implements PalettedImage {
  #palette: Palette | null = null;

  constructor(width: number, height: number, palette: Palette | null = null) {
    super(1, width, height);
    this.setPalette(palette);
  }

  getImageType(): ImageType {
    return 'Paletted8';
  }

  getPalette(): Palette | null {
    return this.#palette;
  }

  setPalette(palette: Palette | null): void {
    if (palette) checkInteger('The number of palette entries', palette.getNumEntries(), 1, 256);
    this.#palette = palette;
  }

  override getMaxSample(channel = 0): number {
    return Math.min(super.getMaxSample(channel), (this.#palette?.getNumEntries() ?? 256) - 1);
  }

  override getAllocatedMemory(): number {
    return super.getAllocatedMemory() + (this.#palette?.getAllocatedMemory() ?? 0);
  }

  /** The new image has a clone of the palette. */
  override createCompatibleImage(width: number, height: number): this {
    const image = super.createCompatibleImage(width, height);
    image.setPalette(this.#palette?.clone() ?? null);
    return image;
  }
}
