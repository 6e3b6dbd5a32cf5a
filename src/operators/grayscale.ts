import { indexGrays, toGray } from '../pixels/gray.js';
import { isOpaque } from '../pixels/inspect.js';
import type { ImageInfo } from '../protocol/contracts.js';
import type { Operator } from '../protocol/producer.js';
import { type Recoloring, recoloringStep } from '../stages/recolored.js';
import { operatorOf } from '../stages/step.js';

/**
 * Gives each pixel the grey of the same luminance, as sharp does. Alpha stays.
 *
 * @example
 * const { image } = await readImage(producer.pipe(grayscale()));
 */
export function grayscale(): Operator {
  return operatorOf(() => recoloringStep(grayOf));
}

function grayOf(info: ImageInfo): Recoloring {
  return {
    info: info.colorType === 'gray' ? info : { ...info, colorType: 'gray', bitDepth: Math.max(8, info.bitDepth) },
    apply(pixels) {
      const gray = toGray(pixels);
      return !info.hasAlpha && gray.encoding === 'rgba' && isOpaque(gray) ? indexGrays(gray) : gray;
    },
  };
}
