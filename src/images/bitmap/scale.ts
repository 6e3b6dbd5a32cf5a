import { bandsOf, type Size, wholeOf } from '../../pixels/geometry.js';
import type { PixelCodec } from '../../pixels/pixel-codec.js';
import { type Raster, readValues, writeValues } from '../../pixels/raster.js';
import { Filter } from '../../scaling/filter.js';
import { Resampler } from '../../scaling/resampler.js';
import { scalingOf } from '../../scaling/scaling.js';

type Surface = Size & { raster: Raster };

/** Moves pixel values without reading their meaning, so indices stay as they are. */
export function scaleByNearest(from: Surface, to: Surface): void {
  const nearest = (at: number, length: number, count: number): number => Math.floor(((at + 0.5) * length) / count);
  const columns = Uint32Array.from({ length: to.width }, (_, x) => nearest(x, from.width, to.width));
  for (let y = 0; y < to.height; y++) {
    const row = readValues(from.raster, { x: 0, y: nearest(y, from.height, to.height), width: from.width, height: 1 });
    writeValues(
      to.raster,
      { x: 0, y, width: to.width, height: 1 },
      columns.map((x) => row[x]),
    );
  }
}

export function scaleByFilter(from: Surface, to: Surface, codec: PixelCodec): void {
  const resampler = new Resampler(
    new Filter(from, scalingOf(from, { width: to.width, height: to.height, fit: 'fill' })),
  );
  for (const band of bandsOf(wholeOf(from))) {
    for (const pixels of resampler.push(codec.decode(band, readValues(from.raster, band)))) {
      writeValues(to.raster, pixels, codec.encode(pixels));
    }
  }
  resampler.close();
}
