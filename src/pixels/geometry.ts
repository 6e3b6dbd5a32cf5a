/** A size in pixels. */
export interface Size {
  width: number;
  height: number;
}

/** An area in pixels, from the top left corner. */
export interface Rect extends Size {
  x: number;
  y: number;
}

/** Work on pixels goes in pieces of about this many, which take a millisecond or two. Each fits one wire record. */
export const BAND_PIXELS = 262_144;

export function wholeOf({ width, height }: Size): Rect {
  return { x: 0, y: 0, width, height };
}

export function rectOf({ x, y, width, height }: Rect): Rect {
  return { x, y, width, height };
}

export function areaOf({ width, height }: Size): number {
  return width * height;
}

export function sameSize(a: Size, b: Size): boolean {
  return a.width === b.width && a.height === b.height;
}

/** Whether `rect` is a non-empty area of whole pixels inside `canvas`. */
export function contains(canvas: Size, { x, y, width, height }: Rect): boolean {
  const whole = Number.isInteger(x) && Number.isInteger(y) && Number.isInteger(width) && Number.isInteger(height);
  return (
    whole && x >= 0 && y >= 0 && width > 0 && height > 0 && x + width <= canvas.width && y + height <= canvas.height
  );
}

export function intersection(a: Rect, b: Rect): Rect | undefined {
  const x = Math.max(a.x, b.x);
  const y = Math.max(a.y, b.y);
  const width = Math.min(a.x + a.width, b.x + b.width) - x;
  const height = Math.min(a.y + a.height, b.y + b.height) - y;
  return width > 0 && height > 0 ? { x, y, width, height } : undefined;
}

/** The smallest rectangle that covers both. */
export function union(a: Rect | undefined, b: Rect): Rect {
  if (!a) return rectOf(b);
  const x = Math.min(a.x, b.x);
  const y = Math.min(a.y, b.y);
  return {
    x,
    y,
    width: Math.max(a.x + a.width, b.x + b.width) - x,
    height: Math.max(a.y + a.height, b.y + b.height) - y,
  };
}

/** Where `rect` lies when its `canvas` is stretched over `area`. The result may have fractions. */
export function mapRect({ x, y, width, height }: Rect, canvas: Size, area: Rect): Rect {
  const [across, down] = [area.width / canvas.width, area.height / canvas.height];
  return { x: area.x + x * across, y: area.y + y * down, width: width * across, height: height * down };
}

/** Whether the two together are one rectangle. */
export function adjoin(a: Rect, b: Rect): boolean {
  const overlap = intersection(a, b);
  return areaOf(union(a, b)) === areaOf(a) + areaOf(b) - (overlap ? areaOf(overlap) : 0);
}

/** The parts of `outer` around `inner`, which lies inside it. */
export function around(outer: Rect, inner: Rect | undefined): Rect[] {
  if (!inner) return [outer];
  const [right, bottom] = [inner.x + inner.width, inner.y + inner.height];
  return [
    { ...outer, height: inner.y - outer.y },
    { ...inner, x: outer.x, width: inner.x - outer.x },
    { ...inner, x: right, width: outer.x + outer.width - right },
    { ...outer, y: bottom, height: outer.y + outer.height - bottom },
  ].filter((part) => areaOf(part) > 0);
}

export function rowsPerBand(width: number): number {
  return Math.max(1, Math.floor(BAND_PIXELS / width));
}

/** `rect` in bands from the top. */
export function* bandsOf({ x, y, width, height }: Rect): Generator<Rect> {
  const rows = rowsPerBand(width);
  for (let top = 0; top < height; top += rows) yield { x, y: y + top, width, height: Math.min(rows, height - top) };
}

export function describeSize({ width, height }: Size): string {
  return `${width}×${height}`;
}

export function describeRect(rect: Rect): string {
  return `${describeSize(rect)} at (${rect.x}, ${rect.y})`;
}
