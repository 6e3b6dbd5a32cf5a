import { concat, latin1, littleEndian, NO_BYTES, spells } from '../../src/bytes/bytes.js';
import { fromLight, GRAY_8 } from '../../src/pixels/gray.js';
import {
  allocateLike,
  bytesOf,
  copyOf,
  directPixels,
  type Pixels,
  paletteAsPixels,
  type Samples,
  swapBytes,
  toSamples,
  toWords,
} from '../../src/pixels/pixels.js';
import { recycle } from '../../src/pixels/recycle.js';
import { decodeWithSharp, type SharpRequest } from '../sharp.js';
import { type Curve, grayCurveOf } from './icc.js';

// TIFF 6.0 §2.
const [SHORT, LONG, BYTES] = [3, 4, 7];
const HEADER_BYTES = 8;
const FIELD_BYTES = 12;
const PHOTOMETRIC = { gray: 1, rgb: 2, cmyk: 5 };

type Request = Pick<SharpRequest, 'kind' | 'signal'>;

/** Converts pixels from a usable profile. */
export function toSrgb(pixels: Pixels, profile: Uint8Array, request: Request): Promise<Pixels> {
  const isGray = spells(profile, 'GRAY', 16);
  if (isGray && pixels.encoding === 'rgba16') return deepGrayToSrgb(pixels, profile, request);
  return convertAsTiff(pixels, isGray ? 'gray' : 'rgb', profile, request);
}

/** Each band of an image comes with the same profile. */
const deepGrayTables = new WeakMap<Uint8Array, Uint16Array>();

/** sharp ignores the profile of 16-bit grey. */
async function deepGrayToSrgb(pixels: Pixels, profile: Uint8Array, request: Request): Promise<Pixels> {
  const levels = deepGrayTables.get(profile) ?? (await deepGrayTableOf(profile, request));
  deepGrayTables.set(profile, levels);
  const rgba = copyOf(toSamples(pixels));
  for (let i = 0; i < rgba.length; i += 4) rgba[i] = rgba[i + 1] = rgba[i + 2] = levels[rgba[i]];
  return directPixels(pixels, rgba);
}

/** sRGB's level for each 16-bit grey. Without a plain curve, it lies between what sharp makes of the 8-bit ones. */
async function deepGrayTableOf(profile: Uint8Array, request: Request): Promise<Uint16Array> {
  const tableOf = (levelOf: Curve): Uint16Array =>
    new Uint16Array(0x10000).map((_, gray) => 0xffff * Math.min(1, Math.max(0, levelOf(gray / 0xffff))) + 0.5);
  const curve = grayCurveOf(profile);
  if (curve) return tableOf((signal) => fromLight(curve(signal)));
  const ramp = await paletteToSrgb(GRAY_8, profile, request);
  return tableOf((signal) => {
    const below = Math.min(254, Math.floor(255 * signal));
    const [from, to] = [ramp[below] >>> 24, ramp[below + 1] >>> 24];
    return (from + (to - from) * (255 * signal - below)) / 255;
  });
}

/** For pixels whose four samples are inks. Without a profile, sharp has one of its own. */
export function cmykToSrgb(inks: Pixels, profile: Uint8Array | undefined, request: Request): Promise<Pixels> {
  return convertAsTiff(inks, 'cmyk', profile ?? NO_BYTES, request);
}

/** A profile is applied once to a palette, instead of to every band. */
export async function paletteToSrgb(palette: Uint32Array, profile: Uint8Array, request: Request): Promise<Uint32Array> {
  return toWords(await toSrgb(paletteAsPixels(palette), profile, request)).map(swapBytes);
}

/** Wrapped as a plain TIFF, pixels get sharp's own conversion for one copy. */
async function convertAsTiff(
  pixels: Pixels,
  space: keyof typeof PHOTOMETRIC,
  profile: Uint8Array,
  request: Request,
): Promise<Pixels> {
  const isGray = space === 'gray';
  const samples = isGray ? grayAndAlpha(toSamples(pixels)) : toSamples(pixels);
  const fields = (profileAt: number): number[][] => [
    [256, LONG, 1, pixels.width],
    [257, LONG, 1, pixels.height],
    [258, SHORT, 1, 8 * samples.BYTES_PER_ELEMENT],
    [262, SHORT, 1, PHOTOMETRIC[space]],
    [273, LONG, 1, profileAt + profile.length], // The one strip,
    [277, SHORT, 1, isGray ? 2 : 4], // the samples of a pixel,
    [279, LONG, 1, samples.byteLength], // the strip's length,
    ...(space === 'cmyk' ? [] : [[338, SHORT, 1, 2]]), // straight alpha,
    ...(profile.length === 0 ? [] : [[34_675, BYTES, profile.length, profileAt]]), // and the profile.
  ];
  const directory = fields(HEADER_BYTES + 2 + fields(0).length * FIELD_BYTES + 4);
  const file = concat([
    latin1('II*\0'),
    littleEndian(4, HEADER_BYTES),
    littleEndian(2, directory.length),
    ...directory.flatMap(([tag, type, count, value]) => [littleEndian(2, tag, type), littleEndian(4, count, value)]),
    littleEndian(4, 0),
    profile,
    bytesOf(samples),
  ]);
  const deep = pixels.encoding === 'rgba16' ? 'rgb16' : undefined;
  const converted = await decodeWithSharp(file, { ...request, size: pixels, deep, hasProfile: true });
  recycle(file);
  return { ...converted, x: pixels.x, y: pixels.y };
}

function grayAndAlpha(rgba: Samples): Samples {
  const pairs = allocateLike(rgba, rgba.length / 2);
  for (let i = 0; i < pairs.length; i += 2) [pairs[i], pairs[i + 1]] = [rgba[2 * i], rgba[2 * i + 3]];
  return pairs;
}
