import type { Operator } from '../protocol/producer.js';
import { operatorOf } from '../stages/step.js';
import { turning } from '../stages/turned.js';

/**
 * Mirrors top to bottom. Rows then arrive bottom-up, so the image is no longer `topDown`.
 *
 * @example
 * producer.pipe(flip());
 */
export function flip(): Operator {
  return operatorOf(() => turning({ transpose: false, mirrorX: false, mirrorY: true }));
}
