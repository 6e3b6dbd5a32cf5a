import type { OutputFormat } from '../consumers/encoders/encoder.js';
import { ENCODERS } from '../consumers/encoders/index.js';
import type { InitEvent } from '../src/protocol/events.js';

/** The formats that not every client can show. */
export const AUTO_FORMATS = ['avif', 'webp'] as const;
export type AutoFormat = (typeof AUTO_FORMATS)[number];

/** The first of `formats` that can hold the image, with its frames. */
export function firstThatHolds(
  formats: readonly AutoFormat[],
  { width, height, info }: InitEvent,
  animated = true,
): OutputFormat | undefined {
  const moves = animated && info.loop !== undefined;
  const able = ENCODERS.filter(({ maxSide, animation }) => Math.max(width, height) <= maxSide && (animation || !moves));
  return formats.find((format) => able.some(({ name }) => name === format));
}
