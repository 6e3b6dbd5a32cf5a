import { checkInteger, checkOneOf } from '../connection/arguments.js';
import { IllegalArgumentException } from '../connection/exceptions.js';
import type { Background, Color } from '../pixels/color.js';
import { colorOf } from '../pixels/color.js';
import type { Rect, Size } from '../pixels/geometry.js';
import { wholeOf } from '../pixels/geometry.js';
import type { Sizing } from './scaling.js';

const FITS = ['fill', 'inside', 'cover', 'contain', 'outside'] as const;

/** sharp's words for each position, with how far it lies to the right and down. */
const POSITIONS = {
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
} as const satisfies Record<NonNullable<ResizeOptions['position']>, readonly number[]>;

/** A box, and how an image is fitted to it. A side that is left out follows from the other, in proportion. */
export interface ResizeOptions extends Partial<Size> {
  /**
   * `fill` stretches to exactly the box. The others keep the proportions: `inside` fits in the box and never
   * enlarges, `outside` reaches both its sides, `cover` fills it and cuts off the rest, and `contain` fits in it and
   * adds borders. Default: `fill` for `resize`, and `inside` for the producer's `fit` option.
   */
  fit?: 'fill' | 'inside' | 'cover' | 'contain' | 'outside';
  /** The part that `cover` keeps, or where `contain` puts the image. Default: `centre`. */
  position?:
    | 'centre'
    | 'center'
    | 'top'
    | 'bottom'
    | `${'left' | 'right'}${'' | ' top' | ' bottom'}`
    | `${'north' | 'south'}${'' | 'east' | 'west'}`
    | 'east'
    | 'west';
  /** The borders of `contain`. `alpha` runs from 0 to 1. Default: transparent. */
  background?: Background | { r: number; g: number; b: number; alpha: number };
}

export const POSITION_NAMES = Object.keys(POSITIONS) as (keyof typeof POSITIONS)[];
export const RESIZE_OPTIONS = ['width', 'height', 'fit', 'position', 'background'];

/** Checked `ResizeOptions`. */
export interface Shape extends Partial<Size> {
  fit: (typeof FITS)[number];
  anchor: readonly [right: number, down: number];
  background: Color;
}

/** Throws `IllegalArgumentException`, with the name of the option that is wrong. */
export function shapeOf(options: ResizeOptions, defaultFit: Shape['fit']): Shape {
  const { width, height, fit = defaultFit, position = 'centre', background } = options ?? {};
  if (width === undefined && height === undefined) {
    throw new IllegalArgumentException('A size needs a width, a height or both');
  }
  if (width !== undefined) checkInteger('width', width, 1);
  if (height !== undefined) checkInteger('height', height, 1);
  checkOneOf('fit', fit, FITS);
  checkOneOf('position', position, POSITION_NAMES);
  const color = background === undefined ? ([0, 0, 0, 0] as const) : colorOf(background);
  return { width, height, fit, anchor: POSITIONS[position], background: color };
}

/** The scaling that comes first in any shape. */
export function sizingOf({ width, height, fit }: Shape, source: Size): Sizing {
  if (fit === 'inside') {
    return {
      fit,
      width: Math.min(width ?? Infinity, source.width),
      height: Math.min(height ?? Infinity, source.height),
    };
  }
  // With one side, all fits are the same, but sharp's `fill` would leave the other side as it is.
  if (!width || !height) return { width, height, fit: 'outside' };
  return { width, height, fit: fit === 'cover' ? 'outside' : fit === 'contain' ? 'inside' : fit };
}

/** The result's place on the `scaled` image: a part of it for `cover`, and an area around it for `contain`. */
export function viewOfShape({ width, height, fit, anchor }: Shape, scaled: Size): Rect {
  if (!width || !height || (fit !== 'cover' && fit !== 'contain')) return wholeOf(scaled);
  const [x, y] = [scaled.width - width, scaled.height - height].map((spare, axis) => Math.ceil(spare * anchor[axis]));
  return { x, y, width, height };
}
