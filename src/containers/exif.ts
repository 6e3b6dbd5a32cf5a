import { spells } from '../bytes/bytes.js';
import type { Size } from '../pixels/geometry.js';
import { copyOf } from '../pixels/pixels.js';
import { unless } from '../protocol/errors.js';
import { Directories, isTiff } from './ifd.js';

/** What a JPEG, and now and then another container, puts before the block. */
export const EXIF_PREFIX = 'Exif\0\0';

const Tag = {
  orientation: 0x0112,
  thumbnailOffset: 0x0201,
  thumbnailLength: 0x0202,
  exifDirectory: 0x8769,
  pixelWidth: 0xa002,
  pixelHeight: 0xa003,
} as const;

function withoutPrefix(block: Uint8Array): Uint8Array {
  return spells(block, 'Exif\0') ? block.subarray(EXIF_PREFIX.length) : block;
}

/** The orientation in an EXIF block. Like browsers, it takes a block that it cannot read as upright. */
export function exifOrientation(block: Uint8Array): number {
  const tiff = withoutPrefix(block);
  if (!isTiff(tiff)) return 1;
  try {
    const directories = new Directories(tiff);
    const orientation = directories.value(directories.fields(directories.first).get(Tag.orientation)) ?? 1;
    return orientation >= 1 && orientation <= 8 ? orientation : 1;
  } catch {
    return 1;
  }
}

/**
 * A copy of the block, without a prefix, that suits a new picture: with its orientation and size, and without the old
 * thumbnail, which could show what was cut off. What cannot be read stays as it is.
 */
export function exifFor(block: Uint8Array, { width, height }: Size, orientation: number): Uint8Array {
  const tiff = copyOf(withoutPrefix(block));
  try {
    const directories = new Directories(tiff);
    const main = directories.fields(directories.first);
    directories.setValue(main.get(Tag.orientation), orientation);

    const next = directories.after(directories.first);
    directories.endChainAt(directories.first);
    const thumbnail = next > 0 ? directories.fields(next) : undefined;
    const [offset = 0, length = 0] = [Tag.thumbnailOffset, Tag.thumbnailLength].map((tag) =>
      directories.value(thumbnail?.get(tag)),
    );
    if (offset > 0) tiff.fill(0, offset, offset + length);

    const details = directories.value(main.get(Tag.exifDirectory));
    const fields = details ? directories.fields(details) : undefined;
    directories.setValue(fields?.get(Tag.pixelWidth), width);
    directories.setValue(fields?.get(Tag.pixelHeight), height);
  } catch (error) {
    unless('CORRUPT')(error);
  }
  return tiff;
}
