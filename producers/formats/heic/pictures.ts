// Which of a HEIC's items are pictures in their own right. Section numbers are those of ISO 23008-12.
import type { Item, Meta } from '../../../src/containers/heif.js';

/** The primary picture, and then the others in the order of the file. */
export function picturesOf({ primary, items, alternatives }: Meta): Item[] {
  const parts = new Set(items.flatMap(partsOf));
  const pictures = new Set([primary, ...items.filter((item) => standsAlone(item) && !parts.has(item))]);
  for (const group of alternatives) {
    const kept = group.includes(primary) ? primary : group.find((item) => pictures.has(item));
    for (const item of group) if (item !== kept) pictures.delete(item);
  }
  return [...pictures];
}

/** Every image states its size (§6.5.3). A `tmap` is another picture with its gain map applied. */
function standsAlone({ type, isHidden, properties, references }: Item): boolean {
  const isImage = type !== 'tmap' && properties.some((property) => property.type === 'ispe');
  return isImage && !isHidden && !references.has('thmb') && !references.has('auxl');
}

/** Writers do not always hide tiles. The first input of a `tmap` is the picture itself. */
function partsOf({ type, references }: Item): Item[] {
  return (references.get('dimg') ?? []).slice(type === 'tmap' ? 1 : 0);
}
