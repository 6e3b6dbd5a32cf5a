import { type Rect, type Size, wholeOf } from '../pixels/geometry.js';
import { FilterAxis, type Span } from './filter-axis.js';

/** A new size, and the part of the source that it shows, in fractions of pixels. */
export interface Scaling extends Size {
  window: Rect;
  /** Runs of this many pixels are averaged first, and the odd ones dropped, as a JPEG decoder's shrink-on-load does. */
  step?: number;
}

export function stretchTo(source: Size, { width, height }: Size): Scaling {
  return { width, height, window: wholeOf(source) };
}

/** The same factor on both axes, as in sharp: each side rounds to nearest, and the window is centred. */
export function shrinkBy(source: Size, factor: number): Scaling {
  const [x, y] = [source.width, source.height].map((length) => {
    // libvips is given the inverse, and the last bit of its arithmetic decides where a half goes.
    const scale = 1 / factor;
    const count = Math.max(1, Math.round(scale > 1 ? length * scale : length / (1 / scale)));
    const span = factor < 1 ? count * factor : Math.min(factor, length) * count;
    return { count, span, start: factor < 1 ? 0 : (length - span) / 2 };
  });
  return { width: x.count, height: y.count, window: { x: x.start, y: y.start, width: x.span, height: y.span } };
}

/** The factor by which `source` must shrink to just fit in `box`. */
export function shrinkToFit(source: Size, box: Size): number {
  return Math.max(source.width / box.width, source.height / box.height);
}

/** The largest size inside `box`, never enlarged. */
export function fitInside(source: Size, box: Size): Scaling {
  return shrinkBy(source, Math.max(1, shrinkToFit(source, box)));
}

/** Both axes of a scaling. */
export class Filter {
  readonly across: FilterAxis;
  readonly down: FilterAxis;

  constructor(source: Size, { width, height, window, step = 1 }: Scaling) {
    this.across = new FilterAxis(source.width, columnsOf(window), width, {
      step,
      otherAxisGrows: height > source.height,
    });
    this.down = new FilterAxis(source.height, rowsOf(window), height, { step, otherAxisGrows: width > source.width });
  }

  sourceOf(target: Rect): Rect {
    return rectFrom(this.across.sourceOf(columnsOf(target)), this.down.sourceOf(rowsOf(target)));
  }

  affectedBy(source: Rect): Rect | undefined {
    const rect = rectFrom(this.across.affectedBy(columnsOf(source)), this.down.affectedBy(rowsOf(source)));
    return rect.width > 0 && rect.height > 0 ? rect : undefined;
  }
}

function columnsOf({ x, width }: Rect): Span {
  return { start: x, end: x + width };
}

function rowsOf({ y, height }: Rect): Span {
  return { start: y, end: y + height };
}

function rectFrom(columns: Span, rows: Span): Rect {
  return { x: columns.start, y: rows.start, width: columns.end - columns.start, height: rows.end - rows.start };
}
