import type { Rect, Size } from '../pixels/geometry.js';
import { type FilterAxis, filterAxis, type Span } from './filter-axis.js';
import type { Scaling } from './scaling.js';

/** Both axes of a scaling. */
export class Filter implements Size {
  readonly width: number;
  readonly height: number;
  readonly across: FilterAxis;
  readonly down: FilterAxis;

  constructor(source: Size, { width, height, window }: Scaling) {
    this.width = width;
    this.height = height;
    this.across = filterAxis(source.width, columnsOf(window), width, { otherAxisGrows: height > window.height });
    this.down = filterAxis(source.height, rowsOf(window), height, { otherAxisGrows: width > window.width });
  }

  sourceOf(target: Rect): Rect {
    return rectFrom(this.across.sourceOf(columnsOf(target)), this.down.sourceOf(rowsOf(target)));
  }

  affectedBy(source: Rect): Rect | undefined {
    const rect = rectFrom(this.across.affectedBy(columnsOf(source)), this.down.affectedBy(rowsOf(source)));
    return rect.width > 0 && rect.height > 0 ? rect : undefined;
  }
}

export function columnsOf({ x, width }: Rect): Span {
  return { start: x, end: x + width };
}

export function rowsOf({ y, height }: Rect): Span {
  return { start: y, end: y + height };
}

function rectFrom(columns: Span, rows: Span): Rect {
  return { x: columns.start, y: rows.start, width: columns.end - columns.start, height: rows.end - rows.start };
}
