import { availableParallelism } from 'node:os';
import sharp, { type Sharp } from 'sharp';
import { codecQueue } from '../../src/async/codec-queue.js';
import type { Size } from '../../src/pixels/geometry.js';
import { isOpaque } from '../../src/pixels/inspect.js';
import type { Pixels } from '../../src/pixels/pixels.js';
import { directPixels, toRgba, toSamples } from '../../src/pixels/pixels.js';
import { packRgb } from '../../src/pixels/rgb.js';
import type { CodecOptions, Subject } from './encoder.js';

/** Frames or bands that one image has with the codec at a time. */
export const ENCODES_IN_FLIGHT = Math.min(3, availableParallelism() + 1);

/** An encode frees pixels and a decode makes more, so under load the encodes go first. */
const HEAD_START_MS = 2000;

/** The pixels as sharp's input, without an alpha channel if they need none. */
export function load(pixels: Pixels, opaque = isOpaque(pixels)): Sharp {
  if (opaque && pixels.encoding !== 'rgba16') return loadRgb(pixels, packRgb(toRgba(pixels)));
  const { width, height } = pixels;
  const image = sharp(toSamples(pixels), { raw: { width, height, channels: 4 }, limitInputPixels: false });
  return opaque ? image.removeAlpha() : image;
}

export function loadRgb({ width, height }: Size, rgb: Uint8Array): Sharp {
  return sharp(rgb, { raw: { width, height, channels: 3 }, limitInputPixels: false });
}

export function inBytes(pixels: Pixels): Pixels {
  return directPixels(pixels, toRgba(pixels));
}

export function finish(image: Sharp, { signal }: Subject): Promise<Uint8Array> {
  return codecQueue.run(() => image.toBuffer(), signal, HEAD_START_MS);
}

/** The options among `names` that are set. sharp takes even an `undefined` quality as a wish for a palette. */
export function given<Name extends keyof CodecOptions>(
  options: CodecOptions,
  ...names: Name[]
): Pick<CodecOptions, Name> {
  const entries = names.filter((name) => options[name] !== undefined).map((name) => [name, options[name]]);
  return Object.fromEntries(entries);
}
