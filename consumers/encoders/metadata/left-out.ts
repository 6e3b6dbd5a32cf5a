import { exifTags, isLittleEndianExif, setDensity } from '../../../src/containers/exif.js';
import { encodeTags } from '../../../src/containers/tags.js';
import type { Subject } from '../encoder.js';
import type { KeptMetadata } from './kept.js';

/** `file` is a format with its article, such as 'a GIF'. */
export function warnOfLeftOut({ warn }: Subject, what: string, file: string): void {
  warn(`The ${what} was left out, since ${file} has no place for it`);
}

/** For a format that holds only these two, and so a density only in its EXIF. */
export function exifAndXmp(subject: Subject, file: string): KeptMetadata {
  const { exif, xmp, resources, density } = subject.metadata();
  if (resources) warnOfLeftOut(subject, 'IPTC data', file);
  if (density && !exif) warnOfLeftOut(subject, 'density', `${file} without EXIF`);
  const tags = exif && exifTags(exif);
  if (!exif || !tags || !density) return { exif, xmp };
  setDensity(tags, density);
  return { exif: encodeTags(tags, isLittleEndianExif(exif)), xmp };
}
