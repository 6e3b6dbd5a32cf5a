import { areaOf, bandsOf, type Rect, type Size } from '../../src/pixels/geometry.js';
import {
  allocateLike,
  copyPixels,
  type Pixels,
  pixelsLike,
  type Samples,
  samplesPerPixel,
  slicePixels,
  wordsOf,
} from '../../src/pixels/pixels.js';
import { type ImageEvent, pixelsEvent } from '../../src/protocol/events.js';

/** Later data that comes within this time counts as already here, and spares a preview. */
export const PREVIEW_DELAY_MS = 2;

/** The pixels of one pass: from column `x` and row `y`, in steps of `dx` and `dy`. */
export interface Pass {
  x: number;
  y: number;
  dx: number;
  dy: number;
}

/** What an image without interlacing has. */
export const ONE_PASS: readonly Pass[] = [{ x: 0, y: 0, dx: 1, dy: 1 }];

export function sizeOfPass({ width, height }: Size, { x, y, dx, dy }: Pass): Size {
  const size = { width: Math.ceil((width - x) / dx), height: Math.ceil((height - y) / dy) };
  return size.width > 0 && size.height > 0 ? size : { width: 0, height: 0 };
}

/** Takes an image's rows in the order of its passes, of which the last is its odd rows, and gives them from the top. */
export class Deinterlacer {
  readonly #rect: Rect;
  readonly #passes: readonly Pass[];
  #image: Pixels | undefined;
  /** The passes that are finished, and the rows of the next. */
  #finished = 0;
  #y = 0;
  #finalRows = 0;
  /** The passes that were finished at the last preview. */
  #shown = 0;
  #previews = 0;

  /** `rect` is the image's place on the canvas. */
  constructor(rect: Rect, passes: readonly Pass[]) {
    this.#rect = rect;
    this.#passes = passes;
    this.#leaveFinishedPasses();
  }

  /** The rows that the current pass still lacks, and `undefined` after the last. */
  get wanted(): Rect | undefined {
    const pass = this.#passes[this.#finished];
    if (!pass) return undefined;
    const { width, height } = sizeOfPass(this.#rect, pass);
    return { x: 0, y: this.#y, width, height: height - this.#y };
  }

  get hasPreview(): boolean {
    return this.#finished > this.#shown && this.#finished < this.#passes.length;
  }

  /** Takes some of the wanted rows, and yields those that are final now. */
  *add(rows: Pixels): Generator<ImageEvent> {
    const [rect, pass, y] = [this.#rect, this.#passes[this.#finished], this.#y];
    this.#y += rows.height;
    this.#leaveFinishedPasses();
    if (this.#passes.length === 1) return yield pixelsEvent(rows, { x: rect.x, y: rect.y + y });

    this.#image ??= pixelsLike(rows, rect, allocateLike(rows.data, areaOf(rect) * samplesPerPixel(rows)));
    scatter(rows, y, pass, this.#image);
    if (this.wanted && pass !== this.#passes.at(-1)) return;
    const end = this.wanted ? 2 * this.#y + 1 : rect.height;
    const fresh = { ...rect, y: rect.y + this.#finalRows, height: end - this.#finalRows };
    this.#finalRows = end;
    for (const band of bandsOf(fresh)) yield pixelsEvent(copyPixels(slicePixels(this.#image, band)));
  }

  /** The rows that are not final, filled in from the finished passes, if there are new ones. */
  *preview(): Generator<ImageEvent> {
    if (!this.hasPreview || !this.#image) return;
    this.#shown = this.#finished;
    const rest = { ...this.#rect, y: this.#rect.y + this.#finalRows, height: this.#rect.height - this.#finalRows };
    const grid = gridBefore(this.#passes[this.#finished]);
    for (const band of bandsOf(rest)) yield pixelsEvent(blockFilled(this.#image, band, grid));
    yield { type: 'pass', pass: this.#previews++ };
  }

  #leaveFinishedPasses(): void {
    while (this.wanted?.height === 0) [this.#finished, this.#y] = [this.#finished + 1, 0];
  }
}

/** The spacing of the pixels that the earlier passes have set. */
function gridBefore({ dx, dy }: Pass): Size {
  return { width: dx, height: dy };
}

/** One element a pixel, or two for 16 bits. */
function elementsOf(pixels: Pixels): { elements: Samples | Uint32Array; size: number } {
  return {
    elements: pixels.encoding === 'indexed' ? pixels.data : wordsOf(pixels.data),
    size: pixels.data.BYTES_PER_ELEMENT,
  };
}

function scatter(rows: Pixels, firstRow: number, pass: Pass, image: Pixels): void {
  const { elements: source, size } = elementsOf(rows);
  const { elements: target } = elementsOf(image);
  const length = rows.width * size;
  const step = pass.dx * size;
  for (let row = 0; row < rows.height; row++) {
    const start = ((pass.y + (firstRow + row) * pass.dy) * image.width + pass.x) * size;
    const end = (row + 1) * length;
    if (pass.dx === 1) target.set(source.subarray(row * length, end), start);
    for (let part = 0; part < size && pass.dx > 1; part++) {
      for (let from = row * length + part, to = start + part; from < end; from += size, to += step) {
        target[to] = source[from];
      }
    }
  }
}

/** A band of `image` in which each cell of `grid` has the colour of its top left pixel. */
function blockFilled(image: Pixels, band: Rect, grid: Size): Pixels {
  const filled = pixelsLike(image, band, allocateLike(image.data, band.width * band.height * samplesPerPixel(image)));
  const { elements: source, size } = elementsOf(image);
  const { elements: target } = elementsOf(filled);
  const length = band.width * size;
  const cornerMask = ~((grid.width - 1) * size);
  for (let row = 0, y = band.y - image.y; row < band.height; row++, y++) {
    const to = row * length;
    if (row > 0 && y % grid.height !== 0) {
      target.copyWithin(to, to - length, to);
      continue;
    }
    const from = (y - (y % grid.height)) * length;
    for (let i = 0; i < length; i++) target[to + i] = source[from + (i & cornerMask)];
  }
  return filled;
}
