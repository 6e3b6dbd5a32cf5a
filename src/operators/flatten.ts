import type { Background } from '../pixels/color.js';
import { colorOf, flattened } from '../pixels/color.js';
import type { Operator } from '../protocol/producer.js';
import { recoloringStep } from '../stages/recolored.js';
import { operatorOf } from '../stages/step.js';

/**
 * Draws the image over a colour, which leaves it opaque.
 *
 * @example
 * producer.pipe(flatten('#ffffff'));
 */
export function flatten(background: Background): Operator {
  const color = colorOf(background);
  const neutral = color[0] === color[1] && color[0] === color[2];
  return operatorOf(() =>
    recoloringStep((info) => {
      const mixesGray = info.hasAlpha && info.colorType === 'gray';
      const mixed = { colorType: neutral ? 'gray' : 'rgb', bitDepth: Math.max(8, info.bitDepth) } as const;
      return {
        info: { ...info, ...(mixesGray && mixed), hasAlpha: false },
        apply: (pixels) => flattened(pixels, color),
      };
    }),
  );
}
