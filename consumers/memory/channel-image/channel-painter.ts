import { MemoryBilevelImage } from '../../../src/images/channel/bilevel-image.js';
import { MemoryPaletted8Image, MemoryRGB24Image, MemoryRGB48Image } from '../../../src/images/channel/color-images.js';
import type { IntegerImage } from '../../../src/images/channel/contracts.js';
import { MemoryGray8Image, MemoryGray16Image } from '../../../src/images/channel/gray-images.js';
import { Palette } from '../../../src/images/channel/palette.js';
import { isDeep, readPixels } from '../../../src/images/channel/read-pixels.js';
import { bandsOf, type Rect, rectOf, wholeOf } from '../../../src/pixels/geometry.js';
import { isNeutral, isOpaque } from '../../../src/pixels/inspect.js';
import { type Pixels, type Samples, splitIntoBands, toRgba, toRgba16 } from '../../../src/pixels/pixels.js';
import { type InitEvent, UNKNOWN_FORMAT } from '../../../src/protocol/events.js';
import { ChannelSplitter, isFull, mapIndices } from './planes.js';

/**
 * Paints pixels into the narrowest channel image that holds them. The header and the first pixels choose it;
 * if later pixels do not fit, as a foreign producer's may not, the picture moves to an RGB image.
 */
export class ChannelPainter {
  image: IntegerImage;
  alpha: IntegerImage | undefined;
  readonly #init: InitEvent;
  readonly #splitter = new ChannelSplitter();
  /** The entries of `image`'s palette, if it has one. */
  #entries: Uint32Array | undefined;
  /** What has been painted while there is no alpha image, in case one turns out to be needed. */
  #opaqueAreas: Rect[] = [];

  constructor(init: InitEvent, first?: Pixels) {
    this.#init = init;
    this.image = this.#choose(first);
    // A producer that gave no header of its own gets an alpha image only if its pixels need one.
    if (init.info.hasAlpha && init.info.format !== UNKNOWN_FORMAT) this.#addAlpha();
  }

  paint(pixels: Pixels): void {
    if (!this.#fits(pixels)) this.#widen(pixels);
    for (const band of splitIntoBands(pixels)) this.#paintBand(band);
  }

  #paintBand(pixels: Pixels): void {
    const planes = this.#planesOf(pixels);
    const opaque = this.alpha || (planes.length === 4 ? isFull(planes[3]) : isOpaque(pixels));
    if (!opaque) {
      this.#addAlpha();
      this.#paintBand(pixels);
      return;
    }
    if (!this.alpha) this.#opaqueAreas.push(rectOf(pixels));

    const { x, y, width, height } = pixels;
    for (let channel = 0; channel < this.image.getNumChannels(); channel++) {
      this.image.putSamples(channel, x, y, width, height, planes[channel], 0);
    }
    this.alpha?.putSamples(0, x, y, width, height, planes[planes.length - 1], 0);
  }

  /** At the end of a picture: what was never painted is transparent. */
  finish(): void {
    const painted = this.#opaqueAreas.reduce((area, { width, height }) => area + width * height, 0);
    if (!this.alpha && painted < this.#init.width * this.#init.height) this.#addAlpha();
  }

  #choose(first: Pixels | undefined): IntegerImage {
    const { width, height, info } = this.#init;
    const deep = first?.encoding === 'rgba16';
    if (info.colorType === 'gray') {
      if (deep) return new MemoryGray16Image(width, height);
      return info.bitDepth === 1 && !info.hasAlpha
        ? new MemoryBilevelImage(width, height)
        : new MemoryGray8Image(width, height);
    }
    if (first?.encoding !== 'indexed') {
      return deep ? new MemoryRGB48Image(width, height) : new MemoryRGB24Image(width, height);
    }
    this.#entries = first.palette;
    const palette = new Palette(first.palette.length);
    for (const [i, entry] of first.palette.entries()) {
      palette.put(i, entry >>> 24, (entry >>> 16) & 0xff, (entry >>> 8) & 0xff);
    }
    return new MemoryPaletted8Image(width, height, palette);
  }

  #fits(pixels: Pixels): boolean {
    const entries = this.#entries;
    if (pixels.encoding === 'rgba16' && !isDeep(this.image)) return false;
    if (entries) return pixels.encoding === 'indexed' && pixels.palette.every((entry, i) => entry === entries[i]);
    if (this.image instanceof MemoryBilevelImage) {
      return pixels.encoding === 'indexed' && pixels.palette.every((entry) => entry === 0xff || entry === 0xffffffff);
    }
    return this.image.getNumChannels() === 3 || isNeutral(pixels);
  }

  #widen(next: Pixels): void {
    const { width, height } = this.#init;
    const before = { image: this.image, alpha: this.alpha };
    const areas = this.#opaqueAreas;
    const deep = next.encoding === 'rgba16' || isDeep(this.image);
    this.image = deep ? new MemoryRGB48Image(width, height) : new MemoryRGB24Image(width, height);
    this.#entries = undefined;
    this.#opaqueAreas = [];
    if (before.alpha) this.#addAlpha();
    for (const band of bandsOf(wholeOf(this.#init))) this.paint(readPixels(before, band));
    this.#opaqueAreas = areas;
  }

  #addAlpha(): void {
    const alpha = new (isDeep(this.image) ? MemoryGray16Image : MemoryGray8Image)(this.#init.width, this.#init.height);
    for (const { x, y, width, height } of this.#opaqueAreas.splice(0)) {
      alpha.putSamples(0, x, y, width, height, new Uint16Array(width * height).fill(0xffff), 0);
    }
    this.alpha = alpha;
  }

  /** The planes that the image takes, with alpha last if there is an alpha image. */
  #planesOf(pixels: Pixels): Samples[] {
    if (isDeep(this.image)) return this.#splitter.split(toRgba16(pixels));
    if (pixels.encoding !== 'indexed' || this.image.getNumChannels() === 3) return this.#splitter.split(toRgba(pixels));
    const { data, palette } = pixels;
    const levelShift = this.image instanceof MemoryBilevelImage ? 31 : 24;
    const color = this.#entries ? data : mapIndices(data, palette, (entry) => entry >>> levelShift);
    return this.alpha ? [color, mapIndices(data, palette, (entry) => entry & 0xff)] : [color];
  }
}
