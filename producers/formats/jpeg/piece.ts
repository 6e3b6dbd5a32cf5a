import type { Size } from '../../../src/pixels/geometry.js';
import { areaOf, bandsOf, type Rect } from '../../../src/pixels/geometry.js';
import {
  allocateLike,
  type Pixels,
  paintInto,
  pixelsLike,
  samplesPerPixel,
  slicePixels,
} from '../../../src/pixels/pixels.js';
import { recycle } from '../../../src/pixels/recycle.js';
import type { SharpRequest } from '../../sharp.js';
import { decodeWithSharp } from '../../sharp.js';
import type { Axis, ScanLayout } from './layout.js';

/** MCUs along one axis, from `first` up to `end`. */
export interface Stretch {
  first: number;
  end: number;
}

/** A rectangle of MCUs that is decoded as a file of its own. */
export interface Piece {
  columns: Stretch;
  rows: Stretch;
}

/** Decoded pixels in their place, and the part of them that is final. */
export interface Tile {
  pixels: Pixels;
  final: Rect;
}

/** One side of the image, as it is cut into pieces that sharp reduces by `factor`. */
export class CutAxis {
  /** The odd pixels at the end are dropped, as libjpeg's own reduction drops them. */
  readonly pixels: number;
  readonly mcus: number;
  /** The MCUs that neighbours share. A piece's edge is wrong, since its chroma and its filter lack what lies beyond. */
  readonly shared: number;
  readonly #mcuSize: number;
  readonly #margin: number;

  constructor({ pixels, mcuSize, blends }: Axis, factor: number) {
    this.pixels = pixels - (pixels % factor);
    this.mcus = Math.ceil(this.pixels / mcuSize);
    this.#mcuSize = mcuSize;
    this.#margin = factor > 1 ? Math.max(8, 3 * factor) : Number(blends) * (mcuSize / 2);
    this.shared = Math.ceil((2 * this.#margin) / mcuSize);
  }

  /** `count` stretches of about the same length. */
  divide(count: number): Stretch[] {
    const cut = (i: number): number => Math.round((i * this.mcus) / count);
    return Array.from({ length: count }, (_, i) => ({
      first: cut(i),
      end: Math.min(this.mcus, cut(i + 1) + this.shared),
    }));
  }

  extent({ first, end }: Stretch): [start: number, end: number] {
    return [first * this.#mcuSize, Math.min(end * this.#mcuSize, this.pixels)];
  }

  /** The pixels that this stretch, and not a neighbour, supplies. */
  finalExtent({ first, end }: Stretch): [start: number, end: number] {
    const seam = (mcu: number): number => mcu * this.#mcuSize + this.#margin;
    return [first > 0 ? seam(first) : 0, end < this.mcus ? seam(end - this.shared) : this.pixels];
  }
}

/** Has sharp decode pieces of one image, reduced by a power of two. */
export class PieceDecoder {
  readonly across: CutAxis;
  readonly down: CutAxis;
  readonly #factor: number;
  readonly #request: SharpRequest;

  constructor(layout: ScanLayout, factor: number, request: SharpRequest) {
    this.across = new CutAxis(layout.across, factor);
    this.down = new CutAxis(layout.down, factor);
    this.#factor = factor;
    this.#request = request;
  }

  /** The size of the whole image that the tiles make. */
  get size(): Size {
    return { width: this.across.pixels / this.#factor, height: this.down.pixels / this.#factor };
  }

  /** `fileOf` makes the piece's file, and is called at once. */
  async decode({ columns, rows }: Piece, fileOf: (size: Size) => Uint8Array): Promise<Tile> {
    const rect = this.#reduced(this.across.extent(columns), this.down.extent(rows));
    const { width, height } = rect;
    const size = { width: width * this.#factor, height: height * this.#factor };
    const fit = this.#factor > 1 ? { init: rect, sizing: { width, height, fit: 'fill' as const } } : undefined;
    const file = fileOf(size);
    const pixels = await decodeWithSharp(file, { ...this.#request, size, fit });
    recycle(file);
    return {
      pixels: { ...pixels, ...rect },
      final: this.#reduced(this.across.finalExtent(columns), this.down.finalExtent(rows)),
    };
  }

  #reduced(across: number[], down: number[]): Rect {
    const [x, right, y, bottom] = [...across, ...down].map((pixels) => pixels / this.#factor);
    return { x, y, width: right - x, height: bottom - y };
  }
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
  for (const { pixels } of tiles) recycle(pixels.data);
}
