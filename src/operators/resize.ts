import { checkInteger, checkOneOf } from '../connection/arguments.js';
import { IllegalArgumentException } from '../connection/exceptions.js';
import { areaOf, describeSize, type Size } from '../pixels/geometry.js';
import { ImageError } from '../protocol/errors.js';
import { defaultLimits } from '../protocol/limits.js';
import type { Operator } from '../protocol/producer.js';
import { fitInside, type Scaling, shrinkBy, shrinkToFit, stretchTo } from '../scaling/scaling.js';
import { scaled } from '../stages/scaled.js';
import { defineOperator } from './define-operator.js';

/** A side that is left out follows from the other, in proportion. */
export interface ResizeOptions extends Partial<Size> {
  /** `fill` stretches to exactly this size. `inside` keeps the proportions and never enlarges. Default: `fill`. */
  fit?: 'fill' | 'inside';
}

/**
 * Scales with sharp's filters, on premultiplied alpha. A `topDown` image is scaled band by band, in flat memory.
 *
 * @example
 * producer.pipe(resize({ width: 400, height: 400, fit: 'inside' }));
 */
export function resize({ fit = 'fill', ...size }: ResizeOptions): Operator {
  checkOneOf('fit', fit, ['fill', 'inside']);
  const box = boxOf(size);

  function scalingOf(source: Size): Scaling {
    if (fit === 'inside') return fitInside(source, box);
    if (size.width && size.height) return stretchTo(source, box);
    const scaling = shrinkBy(source, shrinkToFit(source, box));
    // A thin image makes the side that follows vast, which the caller never asked for.
    if (areaOf(scaling) <= Math.max(areaOf(source), defaultLimits.maxPixels)) return scaling;
    const message = `resize would give ${describeSize(scaling)}, over its limit of ${defaultLimits.maxPixels} pixels (give both sides)`;
    throw new ImageError('LIMIT_EXCEEDED', message);
  }
  return defineOperator((events) => scaled(events, scalingOf));
}

/** A checked box, in which a side that is left out has no bound. */
export function boxOf({ width, height }: Partial<Size>): Size {
  if (width === undefined && height === undefined) {
    throw new IllegalArgumentException('A size needs a width, a height or both');
  }
  if (width !== undefined) checkInteger('width', width, 1);
  if (height !== undefined) checkInteger('height', height, 1);
  return { width: width ?? Number.POSITIVE_INFINITY, height: height ?? Number.POSITIVE_INFINITY };
}
