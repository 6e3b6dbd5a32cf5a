import type { Color } from '../pixels/color.js';
import { filled } from '../pixels/color.js';
import type { Rect } from '../pixels/geometry.js';
import { around, bandsOf, contains, intersection, wholeOf } from '../pixels/geometry.js';
import type { Pixels } from '../pixels/pixels.js';
import { directPixels, paintInto, slicePixels, toSamples } from '../pixels/pixels.js';
import type { ImageInfo } from '../protocol/contracts.js';
import type { ImageEvent, InitEvent } from '../protocol/events.js';
import { pixelsEvent } from '../protocol/events.js';

/** The part of an image to show. Where it overhangs the image, it has the background. */
export interface Framing {
  view: Rect;
  background?: Color;
}

export function framedHeader(init: InitEvent, { view, background }: Framing): InitEvent {
  const { width, height } = view;
  if (!background || contains(init, view)) return { type: 'init', width, height, info: init.info };
  const { hasAlpha, bitDepth } = init.info;
  const mixed = {
    colorType: 'rgb',
    hasAlpha: hasAlpha || background[3] < 255,
    bitDepth: Math.max(8, bitDepth),
  } as const;
  return { type: 'init', width, height, info: { ...init.info, ...mixed } };
}

/** The events of the image as a view shows it: cut, with borders, or both. */
export async function* framed(
  events: AsyncIterable<ImageEvent>,
  framingOf: (init: InitEvent) => Framing | undefined,
): AsyncGenerator<ImageEvent> {
  let framer: Framer | undefined;
  for await (const event of events) {
    if (event.type === 'init') {
      const framing = framingOf(event);
      framer = framing && new Framer(event, framing);
      yield framing ? framedHeader(event, framing) : event;
      yield* framer?.start() ?? [];
    } else if (event.type === 'pixels' && framer) {
      yield* framer.take(event);
    } else {
      yield event;
    }
  }
  yield* framer?.end() ?? [];
}

/** It works in the image's coordinates. A `topDown` image stays one: its rows get their side borders as they come. */
class Framer {
  readonly #info: ImageInfo;
  readonly #view: Rect;
  readonly #background: Color;
  readonly #borders: Rect[];

  constructor(init: InitEvent, { view, background = [0, 0, 0, 0] }: Framing) {
    this.#info = init.info;
    this.#view = view;
    this.#background = background;
    this.#borders = around(view, intersection(view, wholeOf(init)));
  }

  start(): Iterable<ImageEvent> {
    return this.#paint(this.#borders.filter(({ y }) => !this.#info.topDown || y < 0));
  }

  *take(pixels: Pixels): Generator<ImageEvent> {
    const kept = intersection(pixels, this.#view);
    if (!kept) return;
    if (!this.#info.topDown || this.#borders.length === 0) return yield this.#shown(slicePixels(pixels, kept));
    for (const band of bandsOf({ ...this.#view, y: kept.y, height: kept.height })) {
      const part = slicePixels(pixels, { ...band, x: kept.x, width: kept.width });
      const rows = filled(band, this.#background, part.encoding === 'rgba16');
      paintInto(rows, directPixels(part, toSamples(part)));
      yield this.#shown(rows);
    }
  }

  end(): Iterable<ImageEvent> {
    return this.#paint(
      this.#borders.filter(({ y, width }) => this.#info.topDown && y > 0 && width === this.#view.width),
    );
  }

  *#paint(areas: Rect[]): Generator<ImageEvent> {
    for (const band of areas.flatMap((area) => [...bandsOf(area)])) {
      yield this.#shown(filled(band, this.#background, this.#info.bitDepth > 8));
    }
  }

  #shown(pixels: Pixels): ImageEvent {
    return pixelsEvent(pixels, { x: pixels.x - this.#view.x, y: pixels.y - this.#view.y });
  }
}
