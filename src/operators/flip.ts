import type { Operator } from '../protocol/producer.js';
import { turned } from '../stages/turned.js';
import { defineOperator } from './define-operator.js';

/**
 * Mirrors top to bottom. Rows then arrive bottom-up, so the image is no longer `topDown`.
 *
 * @example
 * producer.pipe(flip());
 */
export function flip(): Operator {
  return defineOperator((events) => turned(events, () => ({ transpose: false, mirrorX: false, mirrorY: true })));
}
