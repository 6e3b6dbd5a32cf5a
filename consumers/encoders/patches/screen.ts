import { areaOf, describeSize, type Rect, type Size, union } from '../../../src/pixels/geometry.js';
import { type Pixels, toRgba } from '../../../src/pixels/pixels.js';
import { ImageError } from '../../../src/protocol/errors.js';
import type { InitEvent } from '../../../src/protocol/events.js';
import type { Workspace } from '../../../src/wasm/kernel.js';
import { type Api, kernel } from './kernel/index.generated.js';

/** A channel may move this far in a pixel that has not changed. */
const NOISE = 5;
/** A kernel has 2 GiB of addresses, and a pixel of a GIF takes up to 28 bytes. */
const MOST_PIXELS = 2 ** 26;

/** The addresses of a pixel that is wanted, of the source's colour that was last drawn there, and of its mark. */
export type Place = [wanted: number, drawn: number, mark: number];

/** A WebP has the noise of its codec, and a GIF that has left its palette has that of its dither. */
export function toleranceFor({ info }: InitEvent): number {
  return info.colorType !== 'palette' && ['gif', 'webp'].includes(info.format) ? NOISE : 0;
}

/** What an animation's viewer has been shown, beside the frame that is due. */
export class Screen implements Size {
  readonly space: Workspace<Api>;
  readonly width: number;
  readonly height: number;
  readonly #at: Place;

  constructor(size: Size) {
    if (areaOf(size) > MOST_PIXELS) {
      throw new ImageError(
        'LIMIT_EXCEEDED',
        `An animation of ${describeSize(size)} is over the ${MOST_PIXELS} pixels that can be written`,
      );
    }
    this.space = kernel.open();
    this.width = size.width;
    this.height = size.height;
    this.#at = [4, 4, 1].map((bytes) => this.space.allocateZeros(bytes * areaOf(size))) as Place;
  }

  placeOf(x: number, y: number): Place {
    const [[wanted, drawn, marks], offset] = [this.#at, y * this.width + x];
    return [wanted + 4 * offset, drawn + 4 * offset, marks + offset];
  }

  eachRow({ x, y, height }: Rect, work: (place: Place, row: number) => void): void {
    for (let row = 0; row < height; row++) work(this.placeOf(x, y + row), row);
  }

  want(pixels: Pixels): void {
    const [rgba, length] = [toRgba(pixels), 4 * pixels.width];
    this.eachRow(pixels, ([wanted], row) => this.space.write(wanted, rgba.subarray(row * length, (row + 1) * length)));
  }

  /** Marks the pixels in `area` that have to be drawn, and returns their bounds. */
  markChanges(area: Rect, tolerance: number): Rect | undefined {
    return this.boundsOfMarks(area, (place) => {
      this.space.api.markChanges(...place, area.width, tolerance);
      return place[2];
    });
  }

  /** `marksOf` gives the address of a row's marks. */
  boundsOfMarks(area: Rect, marksOf: (place: Place) => number): Rect | undefined {
    let bounds: Rect | undefined;
    this.eachRow(area, (place, row) => {
      const marks = this.space.view(marksOf(place), area.width);
      const left = marks.indexOf(1);
      if (left >= 0)
        bounds = union(bounds, {
          x: area.x + left,
          y: area.y + row,
          width: marks.lastIndexOf(1) + 1 - left,
          height: 1,
        });
    });
    return bounds;
  }

  unmark(area: Rect): void {
    this.eachRow(area, ([, , marks]) => this.space.view(marks, area.width).fill(0));
  }

  erase(area: Rect): void {
    this.eachRow(area, ([, drawn]) => this.space.view(drawn, 4 * area.width).fill(0));
  }
}
