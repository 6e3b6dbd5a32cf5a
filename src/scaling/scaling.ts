// The sizes that sharp gives, to the pixel.
import type { Rect, Size } from '../pixels/geometry.js';
import { mapRect, wholeOf } from '../pixels/geometry.js';
import type { Turn } from '../pixels/orientation.js';
import { turnRect, turnSize } from '../pixels/orientation.js';

/** What sharp is asked for. `inside` and `outside` keep the proportions, and may have one side only. All may enlarge. */
export interface Sizing extends Partial<Size> {
  fit: 'fill' | 'inside' | 'outside';
}

/** A new size, and the part of the source that it shows, in fractions of pixels. */
export interface Scaling extends Size {
  window: Rect;
  /** Runs of this many pixels are averaged first, and the odd ones dropped, as a JPEG decoder's shrink-on-load does. */
  step?: number;
}

/** The loaders that scale, and round, in a way of their own. Each is given the smaller of the two shrinks. */
const LOADERS = new Map<string | undefined, (source: Size, shrink: number) => Scaling>([
  ['jpeg', loadJpeg],
  ['webp', (source, shrink) => loadAtScale(source, Math.max(1, shrink), roundToEven)],
  ['svg', (source, shrink) => loadAtScale(source, shrink, Math.round)],
]);

/** How `source` is scaled: as sharp does it with a file of `format`, or with pixels if there is none. */
export function scalingOf(source: Size, sizing: Sizing, format?: string): Scaling {
  const loaded = LOADERS.get(format)?.(source, Math.min(...shrinksOf(source, sizing)));
  const from = loaded ?? source;
  const [across, down] = shrinksOf(from, sizing);
  const [x, y] = [scaleAxis(from.width, across), scaleAxis(from.height, down)];
  const window = { x: x.start, y: y.start, width: x.span, height: y.span };
  return {
    width: x.count,
    height: y.count,
    window: loaded ? mapRect(window, loaded, loaded.window) : window,
    step: loaded?.step,
  };
}

function shrinksOf(source: Size, { width, height, fit }: Sizing): [across: number, down: number] {
  const given = [width && source.width / width, height && source.height / height].filter((each) => each !== undefined);
  const both = fit === 'inside' ? Math.max(...given) : Math.min(...given);
  const [across, down] = fit === 'fill' && given.length === 2 ? given : [both, both];
  return [Math.min(across, source.width), Math.min(down, source.height)];
}

/** sharp reduces about the centre, and enlarges from a pixel's leading edge. */
function scaleAxis(length: number, shrink: number): { count: number; start: number; span: number } {
  // libvips is given the inverse, and the last bit of its arithmetic decides where a half goes.
  const scale = 1 / shrink;
  const count = Math.max(1, Math.round(scale > 1 ? length * scale : length / (1 / scale)));
  const span = count * shrink;
  return { count, span, start: shrink < 1 ? -shrink / 2 : (length - span) / 2 };
}

/** libjpeg shrinks by 2, 4 or 8. That drops the odd pixels, which can change how a side rounds. */
function loadJpeg(source: Size, shrink: number): Scaling {
  const step = [8, 4, 2].find((factor) => Math.floor(shrink) > factor) ?? 1;
  const [width, height] = [Math.floor(source.width / step), Math.floor(source.height / step)];
  return { width, height, step, window: wholeOf({ width: width * step, height: height * step }) };
}

function loadAtScale(source: Size, shrink: number, round: (side: number) => number): Scaling {
  const [width, height] = [source.width, source.height].map((side) => Math.max(1, round(side * (1 / shrink))));
  return { width, height, window: wholeOf(source) };
}

function roundToEven(side: number): number {
  return side % 1 === 0.5 ? 2 * Math.round(side / 2) : Math.round(side);
}

/** The same scaling, for a source that has been turned. `source` is its size after the turn. */
export function turnScaling(scaling: Scaling, source: Size, turn: Turn): Scaling {
  // The odd pixels that a step drops are the last ones, so a mirror leaves no use for it.
  const step = turn.mirrorX || turn.mirrorY ? 1 : scaling.step;
  return { ...turnSize(scaling, turn), window: turnRect(scaling.window, source, turn), step };
}

export function turnSizing<T extends Partial<Size>>(sizing: T, { transpose }: Turn): T {
  return transpose ? { ...sizing, width: sizing.height, height: sizing.width } : sizing;
}
