import type { Operator } from '../protocol/producer.js';
import { turned } from '../stages/turned.js';
import { defineOperator } from './define-operator.js';

/**
 * Mirrors left to right.
 *
 * @example
 * producer.pipe(flop());
 */
export function flop(): Operator {
  return defineOperator((events) => turned(events, () => ({ transpose: false, mirrorX: true, mirrorY: false })));
}
