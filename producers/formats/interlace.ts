import { bandsOf, type Rect, type Size } from '../../src/pixels/geometry.js';
import {
  allocateLike,
  type Pixels,
  pixelsLike,
  type Samples,
  samplesPerPixel,
  slicePixels,
  splitIntoBands,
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

/** A decoder of rows, as an interlaced format has one for each pass. */
export interface RowSource {
  /** The next rows of an image of `size`, starting at its row `y`. `undefined` if these bytes finished none. */
  read(size: Size, y: number): Promise<Pixels | undefined>;
  /** Whether all that has arrived is decoded, and the source is making us wait. */
  isWaiting(): Promise<boolean>;
}

/**
 * An interlaced image whose last pass is its odd rows, placed at `rect`. Rows are yielded from the top as they become
 * final. With `previews`, a block-filled pass is yielded when the source is waiting, and when it fails.
 */
export async function* readPasses(
  source: RowSource,
  rect: Rect,
  passes: readonly Pass[],
  previews: boolean,
): AsyncGenerator<ImageEvent> {
  let image: Pixels | undefined;
  let finalRows = 0;
  let finished = 0;
  let shown = 0;
  let count = 0;

  function* preview(): Generator<ImageEvent> {
    if (!image) return;
    shown = finished;
    const rest = { ...rect, y: rect.y + finalRows, height: rect.height - finalRows };
    for (const band of bandsOf(rest)) yield pixelsEvent(blockFilled(image, band, gridBefore(passes[finished])));
    yield { type: 'pass', pass: count++ };
  }

  function* finalUpTo(rows: number): Generator<ImageEvent> {
    if (!image || rows <= finalRows) return;
    const fresh = slicePixels(image, { ...rect, y: rect.y + finalRows, height: rows - finalRows });
    finalRows = rows;
    for (const band of splitIntoBands(fresh)) yield pixelsEvent(band);
  }

  try {
    for (const pass of passes) {
      const size = {
        width: Math.ceil((rect.width - pass.x) / pass.dx),
        height: Math.ceil((rect.height - pass.y) / pass.dy),
      };
      for (let y = 0; y < size.height && size.width > 0; ) {
        if (previews && finished > shown && (await source.isWaiting())) yield* preview();
        const rows = await source.read(size, y);
        if (!rows) continue;
        image ??= pixelsLike(rows, rect, allocateLike(rows.data, rect.width * rect.height * samplesPerPixel(rows)));
        scatter(rows, y, pass, image);
        y += rows.height;
        if (pass === passes.at(-1)) yield* finalUpTo(Math.min(rect.height, 2 * y + 1));
      }
      finished++;
    }
  } catch (error) {
    if (previews && finished > shown) yield* preview();
    throw error;
  }
  yield* finalUpTo(rect.height);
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
