// An image must not be shown without a property that is marked as essential (ISO 23008-12 §9.3.1).
import type { Item } from '../../../src/containers/heif.js';
import { unsupported } from '../../../src/protocol/errors.js';
import { isTransform } from './view.js';

const APPLIED = ['hvcC', 'ispe', 'colr', 'auxC'];
/** These describe the samples, the screen or the shot, and change no pixel. */
const DESCRIPTIVE = 'pixi pasp rloc clli mdcv cclv amve reve ndwt crtt mdft udes altt cmin cmex'.split(' ');

/** Checks `images`, and all that they are made of. */
export function refuseUnknownEssentials(images: Item[]): void {
  const needed = new Set(images);
  for (const { properties, references } of needed) {
    const unknown = properties.find((property) => property.isEssential && !isKnown(property));
    if (unknown) {
      throw unsupported(`The HEIC has an essential property, ${JSON.stringify(unknown.type)}, that cannot be applied`);
    }
    for (const input of references.get('dimg') ?? []) needed.add(input);
  }
}

function isKnown(property: { type: string }): boolean {
  return isTransform(property) || APPLIED.includes(property.type) || DESCRIPTIVE.includes(property.type);
}
