import { concat, latin1, littleEndian, spells } from '../../src/bytes/bytes.js';
import { allocateLike, bytesOf, type Pixels, type Samples, toSamples } from '../../src/pixels/pixels.js';
import { recycle } from '../../src/pixels/recycle.js';
import { decodeWithSharp, type SharpRequest } from '../sharp.js';

// TIFF 6.0 §2.
const [SHORT, LONG, BYTES] = [3, 4, 7];
const HEADER_BYTES = 8;
const FIELD_BYTES = 12;

/** Converts pixels from a usable profile. Wrapped as a plain TIFF, they get sharp's own conversion for one copy. */
export async function toSrgb(
  pixels: Pixels,
  profile: Uint8Array,
  request: Pick<SharpRequest, 'kind' | 'signal'>,
): Promise<Pixels> {
  const isGray = spells(profile, 'GRAY', 16);
  const samples = isGray ? grayAndAlpha(toSamples(pixels)) : toSamples(pixels);
  const fields = (profileAt: number): number[][] => [
    [256, LONG, 1, pixels.width],
    [257, LONG, 1, pixels.height],
    [258, SHORT, 1, 8 * samples.BYTES_PER_ELEMENT],
    [262, SHORT, 1, isGray ? 1 : 2],
    [273, LONG, 1, profileAt + profile.length], // The one strip,
    [277, SHORT, 1, isGray ? 2 : 4], // the samples of a pixel,
    [279, LONG, 1, samples.byteLength], // the strip's length,
    [338, SHORT, 1, 2], // straight alpha,
    [34_675, BYTES, profile.length, profileAt], // and the profile.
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
