import { concat, latin1, littleEndian, NO_BYTES, spells } from '../../src/bytes/bytes.js';
import {
  allocateLike,
  bytesOf,
  type Pixels,
  paletteAsPixels,
  type Samples,
  swapBytes,
  toSamples,
  toWords,
} from '../../src/pixels/pixels.js';
import { recycle } from '../../src/pixels/recycle.js';
import { decodeWithSharp, type SharpRequest } from '../sharp.js';

// TIFF 6.0 §2.
const [SHORT, LONG, BYTES] = [3, 4, 7];
const HEADER_BYTES = 8;
const FIELD_BYTES = 12;
const PHOTOMETRIC = { gray: 1, rgb: 2, cmyk: 5 };

type Request = Pick<SharpRequest, 'kind' | 'signal'>;

/** Converts pixels from a usable profile. */
export function toSrgb(pixels: Pixels, profile: Uint8Array, request: Request): Promise<Pixels> {
  return convertAsTiff(pixels, spells(profile, 'GRAY', 16) ? 'gray' : 'rgb', profile, request);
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
  const deep = pixels.encoding === 'rgba16' ? (isGray ? 'grey16' : 'rgb16') : undefined;
  const converted = await decodeWithSharp(file, { ...request, size: pixels, deep, hasProfile: true });
  recycle(file);
  return { ...converted, x: pixels.x, y: pixels.y };
}

function grayAndAlpha(rgba: Samples): Samples {
  const pairs = allocateLike(rgba, rgba.length / 2);
  for (let i = 0; i < pairs.length; i += 2) [pairs[i], pairs[i + 1]] = [rgba[2 * i], rgba[2 * i + 3]];
  return pairs;
}
