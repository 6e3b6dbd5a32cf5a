import { areaOf, bandsOf, type Rect } from '../../../src/pixels/geometry.js';
import {
  allocateLike,
  type Pixels,
  paintInto,
  pixelsLike,
  samplesPerPixel,
  slicePixels,
} from '../../../src/pixels/pixels.js';
import type { Axis, ScanLayout } from './layout.js';

/** MCUs along one axis, from `first` up to `end`. Where chroma blends, neighbouring stretches share one MCU. */
export interface Stretch {
  first: number;
  end: number;
}

/** A rectangle of MCUs that is decoded as a file of its own. */
export interface Piece {
  columns: Stretch;
  rows: Stretch;
}

/** `axis` in `count` stretches of about the same length. */
export function divide({ mcus, blends }: Axis, count: number): Stretch[] {
  const cut = (i: number): number => Math.round((i * mcus) / count);
  return Array.from({ length: count }, (_, i) => ({ first: cut(i), end: Math.min(mcus, cut(i + 1) + Number(blends)) }));
}

/** Where a piece lies in the image. */
export function rectOfPiece({ across, down }: ScanLayout, { columns, rows }: Piece): Rect {
  const [[x, width], [y, height]] = [extent(across, columns, 0), extent(down, rows, 0)];
  return { x, y, width, height };
}

/** Decoded pixels in their place, and the part of them that is final. */
export interface Tile {
  pixels: Pixels;
  final: Rect;
}

/** Of a shared MCU, each side has the half that is further from its own edge. */
export function tileOf(pixels: Pixels, layout: ScanLayout, piece: Piece): Tile {
  const inner = (axis: Axis, stretch: Stretch): number[] => extent(axis, stretch, axis.blends ? axis.mcuSize / 2 : 0);
  const [[x, width], [y, height]] = [inner(layout.across, piece.columns), inner(layout.down, piece.rows)];
  return { pixels: { ...pixels, ...rectOfPiece(layout, piece) }, final: { x, y, width, height } };
}

function extent(
  { pixels, mcus, mcuSize }: Axis,
  { first, end }: Stretch,
  margin: number,
): [start: number, length: number] {
  const start = first > 0 ? first * mcuSize + margin : 0;
  return [start, (end < mcus ? end * mcuSize - margin : pixels) - start];
}

/** The final rows of tiles that lie side by side. */
export function* stitch(tiles: Tile[], width: number): Generator<Pixels> {
  const [first] = tiles;
  if (tiles.length === 1) return yield slicePixels(first.pixels, first.final);
  const samples = samplesPerPixel(first.pixels);
  for (const band of bandsOf({ ...first.final, width })) {
    const rows = pixelsLike(first.pixels, band, allocateLike(first.pixels.data, areaOf(band) * samples));
    for (const { pixels, final } of tiles) paintInto(rows, pixels, { ...band, x: final.x, width: final.width });
    yield rows;
  }
}
