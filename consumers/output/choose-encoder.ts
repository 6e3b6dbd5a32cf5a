import Negotiator from 'negotiator';
import { describeSize } from '../../src/pixels/geometry.js';
import { ImageError } from '../../src/protocol/errors.js';
import type { InitEvent } from '../../src/protocol/events.js';
import type { Encoder } from '../encoders/encoder.js';
import { gifEncoder } from '../encoders/gif.js';
import { encoderNamed } from '../encoders/index.js';
import { jpegEncoder } from '../encoders/jpeg.js';
import { pngEncoder } from '../encoders/png.js';
import { webpEncoder } from '../encoders/webp.js';
import { checkEncodeOptions, type EncodeOptions } from './options.js';

/** Throws if the encoder that the options choose cannot take them, or cannot hold the image. */
export function encoderFor(init: InitEvent, options: EncodeOptions): Encoder {
  const encoder = chooseEncoder(init, options);
  const { name: format, maxSide } = encoder;
  checkEncodeOptions({ ...options, format });
  encoder.checkHeader?.(init, options);
  if (Math.max(init.width, init.height) <= maxSide) return encoder;
  throw new ImageError(
    'LIMIT_EXCEEDED',
    `The image is ${describeSize(init)}, but a side in ${format} can be at most ${maxSide} pixels`,
  );
}

/** The image types that an `Accept` header names, such as `webp` or `*`. */
export function imageTypesIn(accept: string | null): string[] {
  const types = new Negotiator({ headers: { accept: accept ?? '' } }).mediaTypes();
  return types.flatMap((type) => /^image\/(.+)/.exec(type.toLowerCase())?.[1] ?? []);
}

/** The format that is named, else the best that `accept` allows, else the source's, else PNG. */
export function chooseEncoder(
  { width, height, info }: InitEvent,
  { format, accept, animated = true }: EncodeOptions,
): Encoder {
  const moves = animated && info.loop !== undefined;
  const name = format ?? (info.format === 'png' && moves ? 'apng' : info.format);
  if (format || accept === undefined) return encoderNamed(name) ?? pngEncoder;
  // A wildcard is no promise: browsers that cannot show WebP send one too.
  if (imageTypesIn(accept).includes('webp') && Math.max(width, height) <= webpEncoder.maxSide) return webpEncoder;
  if (moves) return gifEncoder;
  return info.hasAlpha ? pngEncoder : jpegEncoder;
}
