import type { Workspace } from '../../../src/wasm/kernel.js';
import type { Api } from './kernel/index.generated.js';

const CHANNELS = [0, 1, 2];
/** The root mean square error of a channel that is aimed at, which is a mean error of about 1.3. */
const GOOD_ERROR = 1.6;
/** For so few pixels a table costs as much as their codes, and up to twice the error is allowed. */
const FEW_PIXELS = 400;
/** However few its pixels, a box with colours this far apart would leave specks. */
const WIDEST_RANGE = 40;

/** Colours that share an index. `start` and `end` are addresses in the kernel's `order`. */
interface Box {
  start: number;
  end: number;
  pixels: number;
  means: number[];
  /** The sum of squares in each channel. */
  errors: number[];
  error: number;
  range: number;
}

/** Chooses the colours of a patch: it splits the box of greatest error at its mean, until the patch is good enough. */
export class Palette {
  readonly #space: Workspace<Api>;
  readonly #result: number;
  #boxes: Box[] = [];

  constructor(space: Workspace<Api>) {
    this.#space = space;
    this.#result = space.allocate(4 * Float64Array.BYTES_PER_ELEMENT);
  }

  get length(): number {
    return this.#boxes.length;
  }

  get isExact(): boolean {
    return this.#boxes.every(({ error }) => error === 0);
  }

  /** For the colours that the kernel has collected. `reserved` of a table's indices are not for them. */
  choose(order: number, reserved: number, wantsExact: boolean): void {
    const count = this.#space.api.colorCount();
    const boxes = count > 1 ? [this.#measure(order + 4, order + 4 * count)] : [];
    this.#boxes = boxes;
    const goodError = GOOD_ERROR * Math.min(2, 1 + FEW_PIXELS / (boxes[0]?.pixels ?? 1));
    while (boxes.length + reserved < 256 && !this.isExact) {
      const isClose = !wantsExact && this.#meanError() <= goodError;
      const wide = boxes.filter(({ range }) => range > WIDEST_RANGE);
      if (isClose && wide.length === 0) return;
      const worst = (isClose && wide.length > 0 ? wide : boxes).reduce((a, b) => (b.error > a.error ? b : a));
      const channel = worst.errors.indexOf(Math.max(...worst.errors));
      const middle = this.#space.api.partition(worst.start, worst.end, channel, Math.floor(worst.means[channel]));
      boxes.splice(boxes.indexOf(worst), 1, this.#measure(worst.start, middle), this.#measure(middle, worst.end));
    }
  }

  /** Gives the kernel's colours their indices, and returns the table. A flat ground keeps its very colour. */
  assign(entries: number): Uint8Array {
    const { api } = this.#space;
    const table = new Uint8Array(3 * entries);
    for (const [index, { start, end, means }] of this.#boxes.entries()) {
      const main = api.mainColor(start, end);
      table.set(
        CHANNELS.map((channel) => (main ? main >>> (8 * channel) : Math.round(means[channel]))),
        3 * index,
      );
      api.assignIndex(start, end, index);
    }
    return table;
  }

  #meanError(): number {
    const sumOf = (part: (box: Box) => number): number => this.#boxes.reduce((sum, box) => sum + part(box), 0);
    return sumOf(({ error, pixels }) => Math.sqrt((error * pixels) / CHANNELS.length)) / sumOf(({ pixels }) => pixels);
  }

  #measure(start: number, end: number): Box {
    const box: Box = { start, end, pixels: 0, means: [], errors: [], error: 0, range: 0 };
    const result = new Float64Array(this.#space.bytes.buffer, this.#result, 4);
    for (const channel of CHANNELS) {
      this.#space.api.measure(start, end, channel, this.#result);
      [box.pixels, box.means[channel], box.errors[channel]] = result;
      box.error += box.errors[channel];
      box.range = Math.max(box.range, result[3]);
    }
    return box;
  }
}
