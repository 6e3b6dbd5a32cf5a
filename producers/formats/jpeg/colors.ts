// How the kernel's rows become sRGB. At full size that has to be sharp's own conversion, to the bit.

import { createHash } from 'node:crypto';
import { mapAhead } from '../../../src/async/map-ahead.js';
import { GRAY_8 } from '../../../src/pixels/gray.js';
import { directPixels, type Pixels, signedWordsOf, splitIntoBands, toRgba } from '../../../src/pixels/pixels.js';
import { recycle } from '../../../src/pixels/recycle.js';
import { type ImageEvent, inPalette, pixelsEvent } from '../../../src/protocol/events.js';
import { CALLS_IN_FLIGHT } from '../../sharp.js';
import { type Conversion, conversionOf } from '../conversion.js';
import { matrixSpaceOf } from '../icc.js';
import { cmykToSrgb, paletteToSrgb, toSrgb } from '../to-srgb.js';
import type { Header } from './header.js';

const REMEMBERED_PROFILES = 64;

/** At most one of these. */
export interface Coloring {
  /** For the decoder to apply. */
  conversion?: Conversion;
  /** What each grey stands for. */
  palette?: Uint32Array;
  bySharp?(pixels: Pixels): Promise<Pixels>;
}

export async function coloringOf(header: Header, isReduced: boolean, signal: AbortSignal): Promise<Coloring> {
  const { frame, profile, hasChroma } = header;
  const request = { kind: 'JPEG', signal };
  if (frame.components.length === 4)
    return { bySharp: (pixels) => cmykToSrgb(inks(pixels, hasChroma), profile, request) };
  if (!profile) return {};
  if (frame.components.length === 1) return { palette: await paletteToSrgb(GRAY_8, profile, request) };
  const space = matrixSpaceOf(profile);
  if (space && (await distanceFromSrgb(profile, signal)) <= (isReduced ? 1 : 0)) return {};
  if (space && isReduced) return { conversion: conversionOf(space, false) };
  return { bySharp: (pixels) => toSrgb(pixels, profile, request) };
}

export async function* colored(
  events: AsyncGenerator<ImageEvent>,
  { palette = GRAY_8, bySharp }: Coloring,
): AsyncGenerator<ImageEvent> {
  if (!bySharp) {
    return yield* inPalette(events, palette);
  }
  const converted = mapAhead(events, CALLS_IN_FLIGHT, async (event) => {
    if (event.type !== 'pixels') return [event];
    const pixels = await bySharp(event);
    recycle(event.data);
    return Array.from(splitIntoBands(pixels), (band) => pixelsEvent(band));
  });
  for await (const some of converted) yield* some;
}

/** A JPEG stores what the inks leave of white. Luma and chroma stand for the first three inks themselves. */
function inks(pixels: Pixels, hasChroma: boolean): Pixels {
  const [words, inverted] = [signedWordsOf(pixels.data), hasChroma ? 0xff << 24 : -1];
  for (let i = 0; i < words.length; i++) words[i] ^= inverted;
  return pixels;
}

const distances = new Map<string, number>();

/**
 * The most levels by which sharp's conversion from a matrix profile moves any sample. A channel's result rises or falls
 * steadily with each of the other two, so it is enough to try its own levels with the others at their ends.
 */
async function distanceFromSrgb(profile: Uint8Array, signal: AbortSignal): Promise<number> {
  const key = createHash('sha256').update(profile).digest('base64');
  const known = distances.get(key);
  if (known !== undefined) return known;
  // Row by row: which channel rises, and the ends that the next two have.
  const edges = Uint8Array.from({ length: 4 * 256 * 12 }, (_, i) => {
    const [channel, level, row] = [i % 4, (i >> 2) % 256, i >> 10];
    const place = (channel - (row % 3) + 3) % 3;
    return channel === 3 || (place > 0 && Math.floor(row / 3) & place) ? 255 : place === 0 ? level : 0;
  });
  const pixels = directPixels({ x: 0, y: 0, width: 256, height: 12 }, edges);
  const converted = toRgba(await toSrgb(pixels, profile, { kind: 'JPEG', signal }));
  const distance = converted.reduce((most, level, i) => Math.max(most, Math.abs(level - edges[i])), 0);
  if (distances.size === REMEMBERED_PROFILES) distances.clear();
  distances.set(key, distance);
  return distance;
}
