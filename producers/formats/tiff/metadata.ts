import { spells } from '../../../src/bytes/bytes.js';
import { descriptiveTags } from '../../../src/containers/descriptive-tags.js';
import { densityIn, Tag } from '../../../src/containers/exif.js';
import { encodeResource, ResourceId } from '../../../src/containers/photoshop.js';
import { encodeTags, readTags } from '../../../src/containers/tags.js';
import type { MetadataNotes } from '../../../src/protocol/metadata.js';

/** Nearly every TIFF has these, and they alone are no reason for an EXIF block. */
const GEOMETRY = [
  Tag.imageWidth,
  Tag.imageLength,
  Tag.orientation,
  Tag.xResolution,
  Tag.yResolution,
  Tag.resolutionUnit,
];

/** It takes the whole file, since EXIF's directories may lie anywhere. */
export function noteFields(notes: MetadataNotes, file: Uint8Array, directory: number): void {
  const tags = readTags(file, directory);
  notes.noteDensity(densityIn(tags));
  const [iptc, resources] = [tags.get(Tag.iptc), tags.get(Tag.photoshop)];
  if (iptc && 'bytes' in iptc) notes.noteResources(encodeResource({ id: ResourceId.iptc, data: iptc.bytes }));
  if (resources && 'bytes' in resources) notes.noteResources(resources.bytes);

  const fields = descriptiveTags(tags);
  for (const tag of GEOMETRY) fields.delete(tag);
  if (fields.size > 0) notes.tiffFields = encodeTags(fields, spells(file, 'II'));
}
