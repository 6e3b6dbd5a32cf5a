import { adjoin, areaOf, around, bandsOf, type Rect, union, wholeOf } from '../pixels/geometry.js';
import { type DirectPixels, type Pixels, paletteAsPixels, swapBytes, toWords } from '../pixels/pixels.js';
import type { ImageInfo } from '../protocol/contracts.js';
import type { InitEvent } from '../protocol/events.js';
import { type ImageEvent, pixelsEvent } from '../protocol/events.js';
import { takeHeader } from '../protocol/iterate.js';
import type { Step } from './step.js';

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
  const recoloring = recoloringOf(init.info);
  const { apply } = recoloring;
  const palettes = new WeakMap<Uint32Array, Uint32Array>();

  function convert(palette: Uint32Array): Uint32Array {
    const converted = palettes.get(palette) ?? recolorPalette(palette, recoloring);
    palettes.set(palette, converted);
    return converted;
  }

  const { header, unpainted } = planOf(init, recoloring);
  const backdrop = unpainted && new Backdrop(unpainted);
  yield header;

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

/** The step of a recolouring that gives the same whether it comes before scaling or after. */
export function recoloringStep(recoloringOf: (info: ImageInfo) => Recoloring): Step {
  return {
    demand: (offer, ask) => ask({ ...offer, ...planOf(offer, recoloringOf(offer.info)).header }),
    transform: (events) => recolored(events, recoloringOf),
  };
}

function recolorPalette(palette: Uint32Array, { apply }: Recoloring): Uint32Array {
  return toWords(apply(paletteAsPixels(palette))).map(swapBytes);
}

/** A producer need not paint what stays transparent, but that may have a new colour too: `unpainted`, as a palette. */
function planOf(init: InitEvent, recoloring: Recoloring): { header: InitEvent; unpainted?: Uint32Array } {
  const { info } = recoloring;
  const color = init.info.hasAlpha && !init.info.topDown ? recolorPalette(Uint32Array.of(0), recoloring) : undefined;
  if (!color || (color[0] & 0xff) === 0) return { header: { ...init, info } };
  return {
    header: { ...init, info: info.colorType === 'palette' ? { ...info, colorType: 'rgb' } : info },
    unpainted: color,
  };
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
