import { areaOf, intersection, type Rect, wholeOf } from '../../../src/pixels/geometry.js';
import { directPixels, type Pixels } from '../../../src/pixels/pixels.js';
import type { InitEvent } from '../../../src/protocol/events.js';
import { ONE_PIXEL } from '../changes.js';
import { Finding } from './kernel/index.generated.js';
import { Screen, toleranceFor } from './screen.js';

const BLOCK_SIDE = 8;
/** A lossy shape's colour bleeds this far, and would stay as a trail when the shape has moved on. */
const BLEED = 3;
/** With runs of one colour that are this long on average, a patch is smaller without loss. */
const DRAWING_RUN = 12;
/** A few holes cost more bytes than they save, and blur the blocks around them. */
const MOST_DRAWN_SHARE = 0.7;

/** One frame as a WebP stores it. */
export interface WebpPatch {
  pixels: Pixels;
  /** Whether it is drawn over the screen, which then shows through the blocks that stay. */
  blends: boolean;
  isOpaque: boolean;
  isLossless: boolean;
}

export const webpPatching = {
  name: 'webp patches',
  open: (init: InitEvent, lossless: boolean | undefined) => new WebpPatcher(init, lossless),
};

/** Takes frames, and gives the blocks that they change. The others are not coded again, so they cannot shimmer. */
export class WebpPatcher {
  readonly #screen: Screen;
  readonly #tolerance: number;
  readonly #lossless: boolean | undefined;
  readonly #margin: number;
  readonly #blocks: number;
  readonly #blocksAcross: number;
  #isFirst = true;

  constructor(init: InitEvent, lossless: boolean | undefined) {
    this.#screen = new Screen(init);
    this.#tolerance = lossless ? 0 : toleranceFor(init);
    this.#lossless = lossless;
    this.#margin = lossless ? 0 : BLEED;
    this.#blocksAcross = Math.ceil(init.width / BLOCK_SIDE) + 1;
    this.#blocks = this.#screen.space.allocateZeros(this.#blocksOf(init.height + 2 * BLOCK_SIDE));
  }

  /** `dirty` is the part of the frame that may have changed. */
  next(dirty: Pixels): WebpPatch {
    const screen = this.#screen;
    screen.want(dirty);
    const changed = screen.markChanges(dirty, this.#tolerance);
    const rect = this.#isFirst ? wholeOf(screen) : changed ? this.#markBlocks(changed) : ONE_PIXEL;
    const patch = (!this.#isFirst && this.#cut(rect, false)) || (this.#cut(rect, true) as WebpPatch);
    screen.unmark(rect);
    screen.space.view(this.#blocks, this.#blocksOf(screen.height + 2 * BLOCK_SIDE)).fill(0);
    this.#isFirst = false;
    return patch;
  }

  close(): void {
    this.#screen.space.close();
  }

  /** The offset of the blocks that a row of pixels lies in. */
  #blocksOf(y: number): number {
    return Math.floor(Math.max(0, y) / BLOCK_SIDE) * this.#blocksAcross;
  }

  /** Returns their bounds. */
  #markBlocks({ x, y, width, height }: Rect): Rect {
    const [screen, margin] = [this.#screen, this.#margin];
    screen.eachRow({ x: 0, y, width, height }, ([, , marks], row) => {
      for (const blocks of new Set([this.#blocksOf(y + row - margin), this.#blocksOf(y + row + margin)])) {
        screen.space.api.markBlocks(marks, x, x + width, margin, this.#blocks + blocks);
      }
    });
    const [left, top] = [x, y].map((start) => BLOCK_SIDE * Math.floor((start - margin) / BLOCK_SIDE));
    const [right, bottom] = [x + width, y + height].map((end) => BLOCK_SIDE * Math.ceil((end + margin) / BLOCK_SIDE));
    return intersection({ x: left, y: top, width: right - left, height: bottom - top }, wholeOf(screen)) as Rect;
  }

  /** `undefined` if the patch has to replace its area. */
  #cut(rect: Rect, replaces: boolean): WebpPatch | undefined {
    const { space } = this.#screen;
    const { x, y, width } = rect;
    const to = space.scratch(4 * areaOf(rect));
    const rgba = space.view(to, 4 * areaOf(rect)).fill(0);
    let [findings, runs, drawn] = [0, 0, 0];
    this.#screen.eachRow({ ...rect, x: 0 }, (place, row) => {
      const blocks = this.#blocks + this.#blocksOf(y + row);
      findings |= space.api.cutRow(...place, blocks, x, x + width, replaces, to + 4 * width * row);
      runs += space.api.runsInRow();
      drawn += space.api.drawnInRow();
    });
    if (!replaces && (findings & Finding.ERASES || drawn > MOST_DRAWN_SHARE * areaOf(rect))) return undefined;
    const isOpaque = !(findings & Finding.HAS_ALPHA);
    const isLossless = this.#lossless ?? runs * DRAWING_RUN <= drawn;
    if (!replaces && !isLossless) this.#tintHoles(rect, to);
    return { pixels: directPixels(rect, rgba.slice()), blends: !replaces, isOpaque, isLossless };
  }

  /** A hole's colour bleeds into the blocks beside it, so there it gets the picture's. Elsewhere it stays flat. */
  #tintHoles(rect: Rect, pixels: number): void {
    const screen = this.#screen;
    const { api, bytes } = screen.space;
    let color = 0;
    for (let y = rect.y; y < rect.y + rect.height; y += BLOCK_SIDE) {
      const rows = [y - BLOCK_SIDE, y, y + BLOCK_SIDE].map((row) => this.#blocks + this.#blocksOf(row));
      const height = Math.min(BLOCK_SIDE, rect.y + rect.height - y);
      for (let x = rect.x; x < rect.x + rect.width; x += BLOCK_SIDE) {
        const [block, width] = [x / BLOCK_SIDE, Math.min(BLOCK_SIDE, rect.x + rect.width - x)];
        const isNear = rows.some(
          (row) => bytes[row + Math.max(0, block - 1)] | bytes[row + block] | bytes[row + block + 1],
        );
        if (isNear) color = api.meanColor(screen.placeOf(x, y)[0], 4 * screen.width, width, height, color);
        api.tintHoles(pixels + 4 * ((y - rect.y) * rect.width + x - rect.x), 4 * rect.width, width, height, color);
      }
    }
  }
}
