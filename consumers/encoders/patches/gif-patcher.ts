import { areaOf, type Rect, union, wholeOf } from '../../../src/pixels/geometry.js';
import type { Pixels } from '../../../src/pixels/pixels.js';
import type { InitEvent } from '../../../src/protocol/events.js';
import { ONE_PIXEL } from '../changes.js';
import { Palette } from './palette.js';
import { Screen, toleranceFor } from './screen.js';

/** One frame as a GIF stores it: pixels that are drawn over the screen. */
export interface GifPatch {
  rect: Rect;
  duration: number;
  /** Whether its area becomes transparent when its time is up. */
  clears: boolean;
  colors: Uint8Array;
  transparentIndex: number | undefined;
  minCodeSize: number;
  codes: Uint8Array;
}

export const gifPatching = { name: 'gif patches', open: (init: InitEvent) => new GifPatcher(init) };

/**
 * Takes frames, and gives patches. A pixel that stays is transparent in a patch. It is never drawn again with another
 * palette, so it cannot flicker. A GIF can erase only by clearing the area of the frame before, so each patch waits to
 * see the next frame.
 */
export class GifPatcher {
  readonly #screen: Screen;
  readonly #palette: Palette;
  readonly #tolerance: number;
  readonly #wantsExact: boolean;
  readonly #at: Record<'row' | 'numbers' | 'order' | 'entries', number>;
  /** The patch that waits. Its pixels are the marked ones. */
  #held: { rect: Rect; duration: number } | undefined;

  constructor(init: InitEvent) {
    this.#screen = new Screen(init);
    this.#tolerance = toleranceFor(init);
    this.#wantsExact = init.info.colorType === 'palette';
    const { space } = this.#screen;
    const most = areaOf(init) + 1;
    this.#palette = new Palette(space);
    this.#at = {
      row: space.allocate(init.width),
      numbers: space.allocate(4 * most),
      order: space.allocate(4 * most),
      entries: space.allocate(8 * most),
    };
  }

  /** `dirty` is the part of the frame that may have changed. Returns the patch of the frame before. */
  next(dirty: Pixels, duration: number): GifPatch | undefined {
    const screen = this.#screen;
    const { api } = screen.space;
    screen.want(dirty);
    screen.eachRow(dirty, ([wanted]) => api.roundAlpha(wanted, dirty.width));
    const erased = screen.boundsOfMarks(dirty, ([wanted, drawn]) => {
      api.markErased(wanted, drawn, this.#at.row, dirty.width);
      return this.#at.row;
    });
    const patch = this.release(erased);
    if (patch?.clears) screen.erase(patch.rect);

    const changed = screen.markChanges(patch?.clears ? union(patch.rect, dirty) : dirty, this.#tolerance);
    if (changed) screen.eachRow(changed, (place) => api.drawMarked(...place, changed.width));
    this.#held = { rect: patch ? (changed ?? ONE_PIXEL) : wholeOf(screen), duration };
    return patch;
  }

  /** The patch that waits, grown to clear `erased` when its time is up. */
  release(erased?: Rect): GifPatch | undefined {
    if (!this.#held) return undefined;
    const [{ space }, palette, { numbers, entries }] = [this.#screen, this.#palette, this.#at];
    const [rect, clears] = [union(erased, this.#held.rect), erased !== undefined];
    const hasTransparent = this.#chooseColors(rect, clears);
    this.#screen.unmark(rect);

    const bits = Math.max(1, Math.ceil(Math.log2(palette.length + Number(hasTransparent))));
    const colors = palette.assign(2 ** bits);
    space.api.lookUpIndices(numbers, areaOf(rect), palette.length);
    const minCodeSize = Math.max(2, bits);
    const codes = space.bytes.slice(entries, space.api.compress(numbers, areaOf(rect), minCodeSize, entries));
    const transparentIndex = hasTransparent ? palette.length : undefined;
    return { rect, duration: this.#held.duration, clears, colors, transparentIndex, minCodeSize, codes };
  }

  close(): void {
    this.#screen.space.close();
  }

  /** Returns whether the patch has a transparent index. libvips clears to transparent only after one that has. */
  #chooseColors(rect: Rect, clears: boolean): boolean {
    const wantsExact = this.#wantsExact;
    const choose = (takesAll: boolean): boolean => {
      const hasTransparent = this.#collectColors(rect, takesAll) || clears;
      this.#palette.choose(this.#at.order, Number(hasTransparent), wantsExact);
      return hasTransparent;
    };
    const hasTransparent = choose(false);
    if (!wantsExact || !hasTransparent || this.#palette.isExact) return hasTransparent;
    // A source with all 256 colours leaves no index for what stays, which then is drawn again.
    const stillHas = choose(true);
    return this.#palette.isExact ? stillHas : choose(false);
  }

  /** Returns whether any pixel is left out. */
  #collectColors(rect: Rect, takesAll: boolean): boolean {
    const [{ space }, { numbers, order, entries }] = [this.#screen, this.#at];
    space.api.beginColors(entries);
    this.#screen.eachRow(rect, ([, drawn, marks], row) =>
      space.api.collectColors(drawn, marks, rect.width, takesAll, numbers + 4 * row * rect.width, order),
    );
    return new Int32Array(space.bytes.buffer, numbers, areaOf(rect)).includes(0);
  }
}
