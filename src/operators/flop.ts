import type { Operator } from '../protocol/producer.js';
import { operatorOf } from '../stages/step.js';
import { turning } from '../stages/turned.js';

/**
 * Mirrors left to right.
 *
 * @example
 * producer.pipe(flop());
 */
export function flop(): Operator {
  return operatorOf(() => turning({ transpose: false, mirrorX: true, mirrorY: false }));
}
