import { bandsOf, sameSize, wholeOf } from '../pixels/geometry.js';
import { type DirectPixels, type Pixels, paletteAsPixels, swapBytes, toWords } from '../pixels/pixels.js';
import type { ImageInfo } from '../protocol/contracts.js';
import { type ImageEvent, type InitEvent, pixelsEvent } from '../protocol/events.js';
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
  const backdrop = init.info.hasAlpha && !init.info.topDown ? convert(Uint32Array.of(0)) : undefined;
  let needsBackdrop = backdrop !== undefined && (backdrop[0] & 0xff) !== 0;
  yield { ...init, info: needsBackdrop && info.colorType === 'palette' ? { ...info, colorType: 'rgb' } : info };

  for await (const event of events) {
    if (backdrop && needsBackdrop && !(event.type === 'pixels' && sameSize(event, init))) yield* fill(init, backdrop);
    needsBackdrop = false;
    if (event.type !== 'pixels') yield event;
    else yield pixelsEvent(event.encoding === 'indexed' ? { ...event, palette: convert(event.palette) } : apply(event));
  }
}

function* fill(canvas: InitEvent, palette: Uint32Array): Generator<ImageEvent> {
  for (const band of bandsOf(wholeOf(canvas))) {
    yield pixelsEvent({ ...band, encoding: 'indexed', data: new Uint8Array(band.width * band.height), palette });
  }
}
