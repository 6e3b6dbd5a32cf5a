import { checkInteger } from '../../src/connection/arguments.js';
import { IllegalArgumentException } from '../../src/connection/exceptions.js';
import { ColorComponentTag } from '../../src/images/bitmap/color-contracts.js';
import { XIntegerReadOnlyBitmap } from '../../src/images/bitmap/contracts.js';
import { readBitmapPixels } from '../../src/images/bitmap/surface.js';
import type { IntegerImage } from '../../src/images/channel/contracts.js';
import { type ChannelImages, isDeep, paletteOf, readPixels } from '../../src/images/channel/read-pixels.js';
import { masksOf, xImageCodec } from '../../src/images/ximage/codec.js';
import { XImage } from '../../src/images/ximage/ximage.js';
import { describeSize, type Rect, type Size, sameSize, wholeOf } from '../../src/pixels/geometry.js';
import { bytesOf, copyPixels, directPixels, type Pixels, slicePixels } from '../../src/pixels/pixels.js';
import type { ImageInfo } from '../../src/protocol/contracts.js';

/** Samples R, G, B, A, rows back to back, such as an `ImageData` or a `Frame`. */
export interface RawImage extends Size {
  data: Uint8Array | Uint8ClampedArray | Uint16Array;
}

/** Pixels that a `MemoryImageProducer` can read. */
export type MemorySource = IntegerImage | ChannelImages | XIntegerReadOnlyBitmap | XImage | RawImage;

/** One view of all the kinds of `MemorySource`. */
export interface Picture extends Size {
  info: Pick<ImageInfo, 'colorType' | 'hasAlpha' | 'bitDepth'>;
  /** A copy of the pixels as they are now. */
  read(rect: Rect): Pixels;
}

export function pictureOf(source: MemorySource): Picture {
  if (source instanceof XImage) return ofXImage(source);
  if (XIntegerReadOnlyBitmap.isImplementedBy(source)) return ofBitmap(source);
  if (typeof source === 'object' && source !== null) {
    if ('getSamples' in source) return ofChannels({ image: source });
    if ('image' in source) return ofChannels(source);
    if ('data' in source) return ofRaw(source);
  }
  throw new IllegalArgumentException(
    'The source must be a channel image, a bitmap, an XImage or { width, height, data }',
    null,
    0,
  );
}

function sizeOf(image: IntegerImage | XImage): Size {
  return { width: image.getWidth(), height: image.getHeight() };
}

function ofChannels({ image, alpha }: ChannelImages): Picture {
  const size = sizeOf(image);
  if (alpha && !sameSize(size, sizeOf(alpha))) {
    throw new IllegalArgumentException(
      `The image is ${describeSize(size)}, but its alpha is ${describeSize(sizeOf(alpha))}`,
      null,
      0,
    );
  }
  const channels = image.getNumChannels();
  const indexed = paletteOf(image) !== null;
  const colorType = channels >= 3 || (indexed && alpha) ? 'rgb' : indexed ? 'palette' : 'gray';
  const bitDepth = isDeep(image) ? 16 : image.getBitsPerPixel() / channels;
  return {
    ...size,
    info: { colorType, hasAlpha: alpha !== undefined, bitDepth },
    read: (rect) => readPixels({ image, alpha }, rect),
  };
}

function ofBitmap(bitmap: XIntegerReadOnlyBitmap): Picture {
  const { colorSpace, palette } = bitmap.getMemoryLayout();
  const tags = colorSpace.getComponentTags();
  const indexed = palette !== null && tags.length === 1 && colorSpace.getBitsPerPixel() <= 8;
  const colorType = tags.includes(ColorComponentTag.GREY) ? 'gray' : indexed ? 'palette' : 'rgb';
  const info = {
    colorType,
    hasAlpha: bitmap.hasAlpha(),
    bitDepth: Math.max(...colorSpace.getComponentBitCounts()),
  } as const;
  return { ...bitmap.getSize(), info, read: (rect) => readBitmapPixels(bitmap, rect) };
}

function ofXImage(image: XImage): Picture {
  const [red, green, , alpha] = masksOf(image);
  const codec = xImageCodec(image);
  const bitDepth = (green >>> 0).toString(2).replaceAll('0', '').length;
  const info = { colorType: red === green ? 'gray' : 'rgb', hasAlpha: alpha !== 0, bitDepth } as const;
  return { ...sizeOf(image), info, read: (rect) => codec.decode(rect, image.getPixels(rect)) };
}

function ofRaw({ width, height, data }: RawImage): Picture {
  checkInteger('width', width, 1);
  checkInteger('height', height, 1);
  if (!ArrayBuffer.isView(data) || data.BYTES_PER_ELEMENT > 2 || data.length !== width * height * 4) {
    throw new IllegalArgumentException(
      `${describeSize({ width, height })} RGBA pixels need ${width * height * 4} bytes or shorts, not ${data?.length}`,
      null,
      0,
    );
  }
  const whole = directPixels(wholeOf({ width, height }), data instanceof Uint16Array ? data : bytesOf(data));
  const info = { colorType: 'rgb', hasAlpha: true, bitDepth: 8 * data.BYTES_PER_ELEMENT } as const;
  return { width, height, info, read: (rect) => copyPixels(slicePixels(whole, rect)) };
}
