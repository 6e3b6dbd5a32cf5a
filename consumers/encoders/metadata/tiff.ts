import { concat } from '../../../src/bytes/bytes.js';
import { exifTags, setDensity, Tag } from '../../../src/containers/exif.js';
import { encodeResource, ResourceId } from '../../../src/containers/photoshop.js';
import { bytesValue, FieldType, readTags, type Tags, withDirectory } from '../../../src/containers/tags.js';
import type { Subject } from '../encoder.js';

/** EXIF defines these only for compressed pixels, as a JPEG has them. */
const NOT_IN_TIFF = [Tag.componentsConfiguration, Tag.pixelWidth, Tag.pixelHeight];

/** sharp writes neither EXIF nor IPTC to a TIFF, so its file gets a new directory that has them too. */
export function withMetadata(file: Uint8Array, { metadata }: Subject): Uint8Array {
  const { exif, xmp, resources = [], density } = metadata();
  if (!exif && !xmp && !density && resources.length === 0) return file;

  const kept = exif && exifTags(exif);
  if (kept) removeSpareTags(kept);
  const tags = new Map([...(kept ?? []), ...readTags(file)]);
  const orientation = kept?.get(Tag.orientation);
  if (orientation) tags.set(Tag.orientation, orientation);
  if (density) setDensity(tags, density);
  if (xmp) tags.set(Tag.xmp, bytesValue(xmp, FieldType.byte));
  const iptc = resources.find(({ id }) => id === ResourceId.iptc);
  if (iptc) tags.set(Tag.iptc, bytesValue(iptc.data, FieldType.undefined));
  const others = resources.filter((resource) => resource !== iptc).map(encodeResource);
  if (others.length > 0) tags.set(Tag.photoshop, bytesValue(concat(others), FieldType.byte));
  return withDirectory(file, tags);
}

/** A directory must have at least one field (TIFF 6.0 §2), so one that is left empty goes too. */
function removeSpareTags(tags: Tags): void {
  for (const tag of NOT_IN_TIFF) tags.delete(tag);
  for (const [tag, value] of tags) {
    if (!(value instanceof Map)) continue;
    removeSpareTags(value);
    if (value.size === 0) tags.delete(tag);
  }
}
