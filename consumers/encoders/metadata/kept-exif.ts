import { descriptiveTags } from '../../../src/containers/descriptive-tags.js';
import { setDensity, Tag } from '../../../src/containers/exif.js';
import { integerValue, type Tags } from '../../../src/containers/tags.js';
import type { Target } from './target.js';

const RIGHTS: number[] = [Tag.artist, Tag.copyright, Tag.windowsAuthor];
export const SRGB = 1;

/** The fields for a new block, or `undefined` if none is left. Bytes that no kept field owns cannot get into it. */
export function keptExif(source: Tags, target: Target): Tags | undefined {
  const tags = descriptiveTags(
    target.onlyRights ? new Map([...source].filter(([tag]) => RIGHTS.includes(tag))) : source,
  );
  if (tags.size === 0) return undefined;
  correct(tags, target);
  if (target.orientation !== 1 && !target.onlyRights) tags.set(Tag.orientation, integerValue(target.orientation));
  if (target.density && tags.has(Tag.xResolution)) setDensity(tags, target.density);
  return tags;
}

/** In every directory, since writers put these in the wrong one too. */
function correct(tags: Tags, target: Target): void {
  const truths = [
    [Tag.imageWidth, target.width],
    [Tag.imageLength, target.height],
    [Tag.pixelWidth, target.width],
    [Tag.pixelHeight, target.height],
    [Tag.orientation, target.orientation],
    [Tag.colorSpace, SRGB],
  ];
  for (const [tag, truth] of truths) if (tags.has(tag)) tags.set(tag, integerValue(truth));
  for (const value of tags.values()) if (value instanceof Map) correct(value, target);
}
