import { checkInteger, checkOneOf } from '../connection/arguments.js';
import { IllegalArgumentException } from '../connection/exceptions.js';
import type { Background, Color } from '../pixels/color.js';
import { colorOf } from '../pixels/color.js';
import type { Rect, Size } from '../pixels/geometry.js';
import { wholeOf } from '../pixels/geometry.js';
import type { Anchor } from './position.js';
import { anchorOf, originOf } from './position.js';
import type { Sizing } from './scaling.js';

const FITS = ['fill', 'inside', 'cover', 'contain', 'outside'] as const;

/** A box, and how an image is fitted to it. A side that is left out follows from the other, in proportion. */
export interface ResizeOptions extends Partial<Size> {
  /**
   * `fill` stretches to exactly the box. The others keep the proportions: `inside` fits in the box and never
   * enlarges, `outside` reaches both its sides, `cover` fills it and cuts off the rest, and `contain` fits in it and
   * adds borders. Default: `fill` for `resize`, and `inside` for the producer's `fit` option.
   */
  fit?: 'fill' | 'inside' | 'cover' | 'contain' | 'outside';
  /**
   * The part that `cover` keeps, or where `contain` puts the image. `{ x, y }` is a focal point, in shares of the
   * upright picture from 0 to 1, which comes as near the middle as it can. Default: `centre`.
   */
  position?:
    | 'centre'
    | 'center'
    | 'top'
    | 'bottom'
    | `${'left' | 'right'}${'' | ' top' | ' bottom'}`
    | `${'north' | 'south'}${'' | 'east' | 'west'}`
    | 'east'
    | 'west'
    | { x: number; y: number };
  /** The borders of `contain`. `alpha` runs from 0 to 1. Default: transparent. */
  background?: Background | { r: number; g: number; b: number; alpha: number };
  /** Never scales up. `fill`, `cover` and `outside` may then give less than the box, and `contain` adds wider borders. */
  withoutEnlargement?: boolean;
}

export const RESIZE_OPTIONS = ['width', 'height', 'fit', 'position', 'background', 'withoutEnlargement'];

/** Checked `ResizeOptions`. */
export interface Shape extends Partial<Size> {
  fit: (typeof FITS)[number];
  anchor: Anchor;
  background: Color;
  withoutEnlargement: boolean;
}

/** Throws `IllegalArgumentException`, with the name of the option that is wrong. */
export function shapeOf(options: ResizeOptions, defaultFit: Shape['fit']): Shape {
  const {
    width,
    height,
    fit = defaultFit,
    position = 'centre',
    background,
    withoutEnlargement = false,
  } = options ?? {};
  if (width === undefined && height === undefined) {
    throw new IllegalArgumentException('A size needs a width, a height or both');
  }
  if (width !== undefined) checkInteger('width', width, 1);
  if (height !== undefined) checkInteger('height', height, 1);
  checkOneOf('fit', fit, FITS);
  checkOneOf('withoutEnlargement', withoutEnlargement, [true, false]);
  const color = background === undefined ? ([0, 0, 0, 0] as const) : colorOf(background);
  return { width, height, fit, anchor: anchorOf(position), background: color, withoutEnlargement };
}

/** The scaling that comes first in any shape. */
export function sizingOf(shape: Shape, source: Size): Sizing {
  const { fit } = shape;
  const { width, height } = shape.withoutEnlargement ? atMost(shape, source) : shape;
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
export function viewOfShape(shape: Shape, scaled: Size): Rect {
  const { fit, anchor, withoutEnlargement } = shape;
  // With one side there is nothing to cut or to add, unless the image may not grow to that side.
  const hasBox = (shape.width && shape.height) || withoutEnlargement;
  if (!hasBox || (fit !== 'cover' && fit !== 'contain')) return wholeOf(scaled);
  const box = fit === 'cover' && withoutEnlargement ? atMost(shape, scaled) : shape;
  const { width = scaled.width, height = scaled.height } = box;
  return { ...originOf({ width, height }, scaled, anchor), width, height };
}

function atMost({ width, height }: Partial<Size>, most: Size): Partial<Size> {
  return { width: width && Math.min(width, most.width), height: height && Math.min(height, most.height) };
}
