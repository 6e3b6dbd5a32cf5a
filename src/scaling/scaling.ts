// The sizes that sharp gives, to the pixel.
import type { Rect, Size } from '../pixels/geometry.js';
import { mapRect, sameSize, wholeOf } from '../pixels/geometry.js';
import type { Turn } from '../pixels/orientation.js';
import { turnRect, turnSize } from '../pixels/orientation.js';

/** What sharp is asked for. `inside` and `outside` keep the proportions, and may have one side only. All may enlarge. */
export interface Sizing extends Partial<Size> {
  fit: 'fill' | 'inside' | 'outside';
}

/** A new size, and the part of the source that it shows, in fractions of pixels. */
export interface Scaling extends Size {
  window: Rect;
}

/** The loaders that scale, and round, in a way of their own. Each is given the smaller of the two shrinks. */
const LOADERS = new Map<string | undefined, (source: Size, shrink: number) => Size>([
  ['jpeg', loadJpeg],
  ['webp', (source, shrink) => loadAtScale(source, Math.max(1, shrink), roundToEven)],
  ['svg', (source, shrink) => loadAtScale(source, shrink, Math.round)],
]);

/** How `source` is scaled: as sharp does it with a file of `format`, or with pixels if there is none. */
export function scalingOf(source: Size, sizing: Sizing, format?: string): Scaling {
  const from = LOADERS.get(format)?.(source, Math.min(...shrinksOf(source, sizing))) ?? source;
  const [across, down] = shrinksOf(from, sizing);
  const [x, y] = [scaleAxis(from.width, across), scaleAxis(from.height, down)];
  const window = { x: x.start, y: y.start, width: x.span, height: y.span };
  // sharp loses the last columns and rows of a JPEG that it shrinks on loading. We show all of it, at sharp's size.
  const showsAll = format === 'jpeg' && !sameSize(from, source);
  return { width: x.count, height: y.count, window: mapRect(showsAll ? wholeOf(from) : window, from, wholeOf(source)) };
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
function loadJpeg(source: Size, shrink: number): Size {
  const step = [8, 4, 2].find((factor) => Math.floor(shrink) > factor) ?? 1;
  return { width: Math.floor(source.width / step), height: Math.floor(source.height / step) };
}

function loadAtScale(source: Size, shrink: number, round: (side: number) => number): Size {
  const [width, height] = [source.width, source.height].map((side) => Math.max(1, round(side * (1 / shrink))));
  return { width, height };
}

function roundToEven(side: number): number {
  return side % 1 === 0.5 ? 2 * Math.round(side / 2) : Math.round(side);
}

/** The same scaling, for a source that has been turned. `source` is its size after the turn. */
export function turnScaling(scaling: Scaling, source: Size, turn: Turn): Scaling {
  return { ...turnSize(scaling, turn), window: turnRect(scaling.window, source, turn) };
}

export function turnSizing<T extends Partial<Size>>(sizing: T, { transpose }: Turn): T {
  return transpose ? { ...sizing, width: sizing.height, height: sizing.width } : sizing;
}
