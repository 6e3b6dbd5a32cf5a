import { timeSliced } from '../src/async/time-slice.js';
import { paintAll } from '../src/pixels/canvas.js';
import { areaOf } from '../src/pixels/geometry.js';
import { splitIntoBands, toWords } from '../src/pixels/pixels.js';
import type { XImageProducer } from '../src/protocol/contracts.js';
import { withFirstFrame } from '../src/protocol/iterate.js';

/** Colours are counted in cells of 16 levels a side. */
const CELLS = 16 ** 3;

/** What the pixels come to. Levels are from 0 to 255, and a pixel weighs in a colour by its alpha. */
export interface Statistics {
  width: number;
  height: number;
  /** For each channel, the number of pixels at each level. */
  histogram: Record<'red' | 'green' | 'blue' | 'alpha', number[]>;
  /** In the form that `flatten` and sharp take. */
  mean: Record<'r' | 'g' | 'b', number>;
  /** The mean of the heaviest of 4,096 cells of colour, rounded. */
  dominant: Record<'r' | 'g' | 'b', number>;
  /** Whether any pixel is less than opaque. */
  hasTransparency: boolean;
}

/** The statistics of the image, or of the first frame, in one pass. A `topDown` image takes flat memory. */
export function statistics(producer: XImageProducer): Promise<Statistics> {
  return withFirstFrame(producer, async (init, rectangles) => {
    const levels = new Float64Array(4 * 256);
    const cells = new Float64Array(4 * CELLS);
    const finalRows = init.info.topDown ? rectangles : timeSliced(splitIntoBands(await paintAll(init, rectangles)));
    for await (const pixels of finalRows) count(toWords(pixels), levels, cells);

    const [red, green, blue, alpha] = [0, 1, 2, 3].map((channel) => [
      ...levels.subarray(256 * channel, 256 * (channel + 1)),
    ]);
    const total = [0, 0, 0, 0];
    let heaviest = 0;
    for (const [at, sum] of cells.entries()) {
      total[at % 4] += sum;
      if (at % 4 === 3 && sum > cells[heaviest + 3]) heaviest = at - 3;
    }
    return {
      width: init.width,
      height: init.height,
      histogram: { red, green, blue, alpha },
      mean: meanOf(total, (level) => level),
      dominant: meanOf(cells.subarray(heaviest), Math.round),
      hasTransparency: alpha[255] < areaOf(init),
    };
  });
}

/** A cell holds the sums of red, green and blue by weight, and the weight. */
function count(words: Uint32Array, levels: Float64Array, cells: Float64Array): void {
  for (let i = 0; i < words.length; i++) {
    const red = words[i] & 0xff;
    const green = (words[i] >>> 8) & 0xff;
    const blue = (words[i] >>> 16) & 0xff;
    const alpha = words[i] >>> 24;
    levels[red]++;
    levels[256 + green]++;
    levels[512 + blue]++;
    levels[768 + alpha]++;
    const cell = 4 * (((red >>> 4) << 8) | (green & 0xf0) | (blue >>> 4));
    cells[cell] += red * alpha;
    cells[cell + 1] += green * alpha;
    cells[cell + 2] += blue * alpha;
    cells[cell + 3] += alpha;
  }
}

function meanOf([red, green, blue, weight]: Iterable<number>, round: (level: number) => number): Statistics['mean'] {
  const level = (sum: number): number => round(weight && sum / weight);
  return { r: level(red), g: level(green), b: level(blue) };
}
