import { finished } from 'node:stream/promises';
import { promisify } from 'node:util';
import { constants, createDeflate, deflateRaw } from 'node:zlib';
import { concat } from '../../../src/bytes/bytes.js';
import type { PngLayout } from '../../../src/containers/png.js';
import { areaOf, rowsPerBand, type Size } from '../../../src/pixels/geometry.js';
import { bytesOf, type Pixels, splitIntoBands, toRgba, toRgba16 } from '../../../src/pixels/pixels.js';
import { recycle } from '../../../src/pixels/recycle.js';
import { threads } from '../../../src/threads/pool.js';
import { Filter } from './scanlines.generated.js';
import { FILTERS, scanlineFiltering } from './scanlines.js';

/** A band's scanlines, and the level of deflate that they are worth. */
export interface Lines {
  data: Uint8Array;
  level: number;
}

/** In text and flat drawings, whose matches are long and far, a longer search saves 3 %. Elsewhere it only takes time. */
export const LEVELS = { usual: 6, drawing: 8 };
/** A band is such a drawing if it is best without a filter, and its sample shrinks to less than this share. */
const DRAWING_SHARE = 0.15;

/**
 * Each band under the filter with which a sample of it deflates best. The sum of differences, which the specification
 * suggests (§12.8), would filter text and dither, and so hide their repeats. No band has more than `rowsPerBand` rows.
 */
export async function* filtered(
  size: Size,
  layout: PngLayout,
  bands: AsyncIterable<Pixels> | Iterable<Pixels>,
): AsyncGenerator<Lines> {
  const mostRows = Math.min(size.height, rowsPerBand(size.width));
  const filter = await threads.open(scanlineFiltering, [size.width, mostRows, layout], { pixels: areaOf(size) });
  try {
    for await (const band of bands) {
      const samples = await filter.call('take', bytesOf(layout.deep ? toRgba16(band) : toRgba(band)));
      const shares = await Promise.all(samples.map(deflatedShare));
      const least = Math.min(...shares);
      const best = FILTERS[shares.indexOf(least)];
      const isDrawing = best === Filter.none && least < DRAWING_SHARE;
      yield { data: await filter.call('lines', best), level: isDrawing ? LEVELS.drawing : LEVELS.usual };
    }
  } finally {
    filter.close();
  }
}

async function deflatedShare(sample: Uint8Array): Promise<number> {
  const { length } = await promisify(deflateRaw)(sample, { level: 1, chunkSize: 64 * 1024 });
  const share = length / sample.length;
  recycle(sample);
  return share;
}

/** One zlib stream, in a piece for each band, from which a reader gets all of that band, and a piece that ends it. */
export async function* deflated(bands: AsyncIterable<Lines>): AsyncGenerator<Uint8Array> {
  let current = LEVELS.usual;
  const deflate = createDeflate({ level: current, flush: constants.Z_SYNC_FLUSH, chunkSize: 256 * 1024 });
  const pieces: Uint8Array[] = [];
  deflate.on('data', (bytes: Uint8Array) => pieces.push(bytes));
  try {
    for await (const { data, level } of bands) {
      if (level !== current)
        await new Promise<void>((resolve) => deflate.params(level, constants.Z_DEFAULT_STRATEGY, resolve));
      current = level;
      await new Promise<void>((resolve, reject) => deflate.write(data, (error) => (error ? reject(error) : resolve())));
      recycle(data);
      yield concat(pieces.splice(0));
    }
    await finished(deflate.end());
    yield concat(pieces);
  } finally {
    deflate.destroy();
  }
}

/** All of a frame at once. */
export async function imageDataOf(frame: Pixels, layout: PngLayout): Promise<Uint8Array> {
  const pieces: Uint8Array[] = [];
  for await (const piece of deflated(filtered(frame, layout, splitIntoBands(frame)))) pieces.push(piece);
  return concat(pieces);
}
