import type { Size } from '../../../src/pixels/geometry.js';
import { areaOf } from '../../../src/pixels/geometry.js';
import type { Reduction } from '../../format.js';
import { CALLS_IN_FLIGHT } from '../../sharp.js';
import type { Header } from './header.js';

/** Up to here a file that is at hand is decoded whole, as sharp does it. A larger one takes flat memory. */
const WHOLE_PIXELS = 25e6;
/** Below this, a second call costs more than it saves. */
const HALVED_PIXELS = 1 << 20;
/** A sharp call costs about 1 ms, and 6 ms with a profile, so the pixels that it gives grow to these numbers. */
const PIECE_PIXELS = 1 << 20;
const PROFILED_PIECE_PIXELS = 1 << 21;
const MOST_STORED_PIXELS = 1 << 22;
/** libvips' buffers grow with the width, and its cache holds those of many calls, so a wide band goes in tiles. */
const WIDEST_BAND = 8192;
const TILE_WIDTH = 2048;
const TILE_PIXELS = 450_000;
/** Rows that somebody watches go out soon. Those that only go to a file wait longer, since each call has its price. */
const watched = (factor: number): Pace => ({ firstShare: 1 / 4, patienceMs: { first: 0, later: 10 * factor } });
const UNWATCHED: Pace = { firstShare: 1, patienceMs: { first: 200, later: 450 } };
/** A reduced side keeps this many pixels, so that the odd ones that it drops do not show. */
const SHORTEST_REDUCED_SIDE = 32;

export interface Circumstances {
  reduction: Reduction | undefined;
  /** Whether the rest of the file is buffered. */
  atHand: boolean;
  hasIdleCore: boolean;
  previews: boolean;
}

interface Pace {
  /** The first band's share of a full one. */
  firstShare: number;
  /** How long finished rows wait for more. */
  patienceMs: { first: number; later: number };
}

export interface BandPlan extends Pace {
  /** What sharp reduces each piece by. */
  factor: number;
  tiles: number;
  /** The stored pixels in a full band. */
  pixels: number;
  inFlight: number;
}

export type ShortCut = 'one call' | 'halves';

/** How a baseline scan is decoded: by a short cut if there is one, and in bands if there is none or it meets damage. */
export interface Plan {
  shortCut?: ShortCut;
  bands: BandPlan;
}

/** Whether a short cut can take a result of this size, and so the file is worth gathering. */
export function fitsInMemory(size: Size): boolean {
  return areaOf(size) <= WHOLE_PIXELS;
}

export function planOf(header: Header, circumstances: Circumstances): Plan {
  const { reduction, atHand, hasIdleCore } = circumstances;
  const bands = bandPlanOf(header, circumstances);
  if (!atHand) return { bands };
  const isWorthHalving =
    !reduction && hasIdleCore && areaOf(header.frame) > HALVED_PIXELS && header.frame.height >= 256;
  return { shortCut: isWorthHalving ? 'halves' : 'one call', bands };
}

function bandPlanOf({ frame, hasProfile }: Header, { reduction, previews }: Circumstances): BandPlan {
  const { width, height } = frame;
  const target = reduction?.init ?? frame;
  const most = Math.min(width / target.width, height / target.height, Math.min(width, height) / SHORTEST_REDUCED_SIDE);
  const factor = [8, 4, 2].find((each) => each <= most) ?? 1;
  const pace = previews ? watched(factor) : UNWATCHED;
  if (width > WIDEST_BAND * factor && !hasProfile) {
    const tiles = Math.ceil(width / factor / TILE_WIDTH);
    return { ...pace, factor, tiles, pixels: tiles * TILE_PIXELS * factor, inFlight: 2 };
  }
  const pixels = Math.min(MOST_STORED_PIXELS, factor ** 2 * (hasProfile ? PROFILED_PIECE_PIXELS : PIECE_PIXELS));
  return { ...pace, factor, tiles: 1, pixels, inFlight: CALLS_IN_FLIGHT };
}
