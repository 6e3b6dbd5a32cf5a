import { adjoin, areaOf, around, bandsOf, type Rect, union, wholeOf } from '../pixels/geometry.js';
import { type DirectPixels, type Pixels, paletteAsPixels, swapBytes, toWords } from '../pixels/pixels.js';
import type { ImageInfo } from '../protocol/contracts.js';
import { type ImageEvent, pixelsEvent } from '../protocol/events.js';
import { takeHeader } from '../protocol/iterate.js';

/** A change of each pixel's colour, whatever its place. */
export interface Recoloring {
  /** What the header says afterwards. */
  info: ImageInfo;
  apply(pixels: DirectPixels): Pixels;
}

/** The events of the recoloured image. A palette is converted once, and its indices stay. */
export async function* recolored(
  events: AsyncGenerator<ImageEvent>,
  recoloringOf: (info: ImageInfo) => Recoloring,
): AsyncGenerator<ImageEvent> {
  const init = await takeHeader(events);
  const { info, apply } = recoloringOf(init.info);
  const palettes = new WeakMap<Uint32Array, Uint32Array>();

  function convert(palette: Uint32Array): Uint32Array {
    const converted = palettes.get(palette) ?? toWords(apply(paletteAsPixels(palette))).map(swapBytes);
    palettes.set(palette, converted);
    return converted;
  }

  // A producer need not paint what stays transparent, but that has a new colour too.
  const color = init.info.hasAlpha && !init.info.topDown ? convert(Uint32Array.of(0)) : undefined;
  const backdrop = color && (color[0] & 0xff) !== 0 ? new Backdrop(color) : undefined;
  yield { ...init, info: backdrop && info.colorType === 'palette' ? { ...info, colorType: 'rgb' } : info };

  for await (const event of events) {
    if (event.type === 'pixels') {
      yield* backdrop?.before(event) ?? [];
      yield pixelsEvent(event.encoding === 'indexed' ? { ...event, palette: convert(event.palette) } : apply(event));
    } else {
      yield* backdrop?.cover(wholeOf(init)) ?? [];
      yield event;
    }
  }
  yield* backdrop?.cover(wholeOf(init)) ?? [];
}

/** Paints one colour where nothing else is painted, as late as it can, since a cut file may declare a vast canvas. */
class Backdrop {
  readonly #palette: Uint32Array;
  /** An area without gaps, outside of which nothing has been painted. */
  #covered: Rect | undefined;

  constructor(palette: Uint32Array) {
    this.#palette = palette;
  }

  *before(rect: Rect): Generator<ImageEvent> {
    const grown = union(this.#covered, rect);
    if (this.#covered && !adjoin(this.#covered, rect)) yield* this.cover(grown);
    this.#covered = grown;
  }

  *cover(area: Rect): Generator<ImageEvent> {
    for (const band of around(area, this.#covered).flatMap((gap) => [...bandsOf(gap)])) {
      yield pixelsEvent({ ...band, encoding: 'indexed', data: new Uint8Array(areaOf(band)), palette: this.#palette });
    }
    this.#covered = area;
  }
}
