import { IllegalArgumentException } from '../connection/exceptions.js';
import { turnFor } from '../pixels/orientation.js';
import type { Operator } from '../protocol/producer.js';
import { operatorOf } from '../stages/step.js';
import { turning } from '../stages/turned.js';

/** The EXIF orientations that ask for no turn, and for one to three quarters clockwise. */
const ORIENTATIONS = [1, 6, 3, 8];

/**
 * Turns clockwise by a multiple of 90 degrees. Rows then arrive as columns, or bottom-up.
 *
 * @example
 * producer.pipe(rotate(-90));
 */
export function rotate(angle: number): Operator {
  if (typeof angle !== 'number' || angle % 90 !== 0) {
    throw new IllegalArgumentException(`angle must be a multiple of 90, not ${angle}`);
  }
  return operatorOf(() => turning(turnFor(ORIENTATIONS[(angle / 90) & 3])));
}
