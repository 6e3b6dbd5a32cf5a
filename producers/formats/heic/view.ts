// What the crop, turn and mirror properties make of an image (ISO 23008-12 §6.5.9, §6.5.10 and §6.5.12).
import { Fields } from '../../../src/containers/boxes.js';
import type { Item } from '../../../src/containers/heif.js';
import { intersection, type Rect, type Size, wholeOf } from '../../../src/pixels/geometry.js';
import { type Turn, turnFor, turnRect, turnSize } from '../../../src/pixels/orientation.js';
import { corrupt } from '../../../src/protocol/errors.js';

/** The part of the coded image that is shown, and how it is then turned. */
export interface View {
  crop: Rect;
  turn: Turn;
}

const TRANSFORMS: Record<string, ((view: View, fields: Fields) => View) | undefined> = {
  clap: cropped,
  irot: (view, fields) => Array.from({ length: fields.unsigned(1) & 3 }).reduce<View>(turnedLeft, view),
  imir({ crop, turn }, fields) {
    const axis = fields.unsigned(1) & 1 ? 'mirrorX' : 'mirrorY';
    return { crop, turn: { ...turn, [axis]: !turn[axis] } };
  },
};

export function isTransform({ type }: { type: string }): boolean {
  return Object.hasOwn(TRANSFORMS, type);
}

export function viewOfItem({ properties }: Item, size: Size): View {
  const whole: View = { crop: wholeOf(size), turn: turnFor(1) };
  return properties.reduce((view, box) => TRANSFORMS[box.type]?.(view, new Fields(box)) ?? view, whole);
}

function turnedLeft({ crop, turn }: View): View {
  return { crop, turn: { transpose: !turn.transpose, mirrorX: turn.mirrorY, mirrorY: !turn.mirrorX } };
}

/** A crop is about the centre of the image as it is turned so far. Halves are rounded as libheif rounds them. */
function cropped({ crop, turn }: View, fields: Fields): View {
  const fraction = (): number => (fields.unsigned(4) | 0) / fields.unsigned(4);
  const [width, height, right, down] = [Math.round(fraction()), Math.round(fraction()), fraction(), fraction()];
  const shown = turnSize(crop, turn);
  const x = Math.floor((shown.width - width) / 2 + right);
  const y = Math.round((shown.height - height) / 2 + down);
  const kept = intersection(wholeOf(shown), { x, y, width, height });
  if (!kept) throw corrupt("The HEIC's crop lies outside its image");
  const back = turn.transpose ? { ...turn, mirrorX: turn.mirrorY, mirrorY: turn.mirrorX } : turn;
  const stored = turnRect(kept, crop, back);
  return { crop: { ...stored, x: crop.x + stored.x, y: crop.y + stored.y }, turn };
}
