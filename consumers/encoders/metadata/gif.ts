import type { Subject } from '../encoder.js';

export function warnOfMetadata({ metadata, warn }: Subject): void {
  const { exif, xmp } = metadata();
  if (exif || xmp) warn('The metadata was left out, since a GIF has no place for it');
}
