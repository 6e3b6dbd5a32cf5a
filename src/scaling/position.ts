import { IllegalArgumentException } from '../connection/exceptions.js';
import type { Size } from '../pixels/geometry.js';

/** sharp's words for each position, with how far it lies to the right and down. */
const NAMED = {
  centre: [0.5, 0.5],
  center: [0.5, 0.5],
  top: [0.5, 0],
  'right top': [1, 0],
  right: [1, 0.5],
  'right bottom': [1, 1],
  bottom: [0.5, 1],
  'left bottom': [0, 1],
  left: [0, 0.5],
  'left top': [0, 0],
  north: [0.5, 0],
  northeast: [1, 0],
  east: [1, 0.5],
  southeast: [1, 1],
  south: [0.5, 1],
  southwest: [0, 1],
  west: [0, 0.5],
  northwest: [0, 0],
} as const;

export const POSITION_NAMES = Object.keys(NAMED) as (keyof typeof NAMED)[];

/** The positions that sharp chooses by looking at the picture. */
export const STRATEGIES = ['attention', 'entropy'] as const;
export type Strategy = (typeof STRATEGIES)[number];

export function isStrategy(position: unknown): position is Strategy {
  return STRATEGIES.some((strategy) => strategy === position);
}

/** A checked position. Its shares are of the room to spare, or for a focal point of the picture. */
export interface Anchor {
  x: number;
  y: number;
  isFocal: boolean;
}

/** Throws `IllegalArgumentException` for anything but a name or a focal point. */
export function anchorOf(position: keyof typeof NAMED | { x: number; y: number }): Anchor {
  if (typeof position === 'object' && position !== null) {
    const { x, y } = position;
    if ([x, y].every((share) => typeof share === 'number' && share >= 0 && share <= 1)) return { x, y, isFocal: true };
    throw new IllegalArgumentException(
      `position must have an x and a y from 0 to 1, as shares of the picture, not { x: ${x}, y: ${y} }`,
    );
  }
  if (isStrategy(position)) {
    throw new IllegalArgumentException(
      `position ${position} needs the whole picture, so it is for variants, the handler and convert. ` +
        `Here, give a focal point { x, y }, or use withSharp((image) => image.resize({ width, height, position }))`,
    );
  }
  if (!POSITION_NAMES.includes(position)) {
    throw new IllegalArgumentException(
      `position must be one of ${POSITION_NAMES.join(', ')}, or a focal point { x, y }, not ${position}`,
    );
  }
  const [x, y] = NAMED[position];
  return { x, y, isFocal: false };
}

/** Where a `view` starts on the `picture`. Along a side on which the view is the longer, that is before the picture. */
export function originOf(view: Size, picture: Size, { x, y, isFocal }: Anchor): { x: number; y: number } {
  function start(share: number, side: keyof Size): number {
    const spare = picture[side] - view[side];
    if (!isFocal) return Math.ceil(spare * share);
    const centred = Math.round(share * picture[side] - view[side] / 2);
    return Math.min(Math.max(centred, Math.min(spare, 0)), Math.max(spare, 0));
  }
  return { x: start(x, 'width'), y: start(y, 'height') };
}
