import { bytes, exif, random, uint16 } from './pictures.js';

/** The decoder begins an MCU only once its worst length has come, which is this much for six blocks. */
export const HELD_BACK_BYTES = 6 * 256;

/** Blocks across and down for each component. */
export const SAMPLINGS = {
  gray: [[1, 1]],
  'gray 2×2': [[2, 2]],
  '4:4:4': [
    [1, 1],
    [1, 1],
    [1, 1],
  ],
  '4:2:2': [
    [2, 1],
    [1, 1],
    [1, 1],
  ],
  '4:4:0': [
    [1, 2],
    [1, 1],
    [1, 1],
  ],
  '4:2:0': [
    [2, 2],
    [1, 1],
    [1, 1],
  ],
  '4:1:1': [
    [4, 1],
    [1, 1],
    [1, 1],
  ],
  mixed: [
    [2, 2],
    [2, 1],
    [1, 2],
  ],
};

export const segment = (marker, ...body) => bytes([0xff, marker], uint16(bytes(...body).length + 2), ...body);

/** Only small DC differences have codes, as in an optimised file. Code `i` is the number `i`. */
const DC_SYMBOLS = [0, 1, 2, 3, 4];
const AC_SYMBOLS = [0x00, 0xf0, 0x01, 0x02, 0x03, 0x11, 0x12, 0x13, 0x21, 0x22, 0x23];
const table = (id, symbols, length) =>
  segment(
    0xc4,
    [id],
    Array(16)
      .fill(0)
      .with(length - 1, symbols.length),
    symbols,
  );

/** A baseline JPEG of random coefficients, in any sampling and with any restart interval. */
export function jpeg({
  width,
  height,
  sampling = '4:2:0',
  restartInterval = 0,
  orientation = 1,
  seed = 1,
  extra = [],
}) {
  const components = SAMPLINGS[sampling];
  const factors = components.length > 1 ? components : [[1, 1]];
  const mcus = Math.ceil(width / (8 * factors[0][0])) * Math.ceil(height / (8 * factors[0][1]));
  const scan = new ScanBuilder(random(seed));
  for (let mcu = 0; mcu < mcus; mcu++) {
    if (mcu > 0 && mcu % restartInterval === 0) scan.restart();
    for (const [component, [h, v]] of factors.entries()) for (let n = 0; n < h * v; n++) scan.block(component);
  }
  return bytes(
    [0xff, 0xd8],
    segment(0xe1, 'Exif\0\0', exif(orientation)),
    ...extra,
    segment(0xdb, [0], Array(64).fill(4)),
    segment(
      0xc0,
      [8],
      uint16(height),
      uint16(width),
      [components.length],
      components.flatMap(([h, v], i) => [i + 1, h * 16 + v, 0]),
    ),
    table(0x00, DC_SYMBOLS, 3),
    table(0x10, AC_SYMBOLS, 4),
    segment(0xdd, uint16(restartInterval)),
    segment(
      0xda,
      [components.length],
      components.flatMap((_, i) => [i + 1, 0]),
      [0, 63, 0],
    ),
    scan.finish(),
    [0xff, 0xd9],
  );
}

class ScanBuilder {
  #out = [];
  #bits = '';
  #levels = [0, 0, 0];
  #restarts = 0;

  constructor(next) {
    this.next = next;
  }

  block(component) {
    const { next } = this;
    const difference = next(16) * (this.#levels[component] > 200 || next(5) === 0 ? -1 : 1);
    const category = 32 - Math.clz32(Math.abs(difference));
    this.#levels[component] += difference;
    this.#put(category, 3);
    this.#put(difference < 0 ? difference - 1 : difference, category);

    // One block in eight is full, and so has no end code.
    const last = next(8) === 0 ? 63 : next(20);
    for (let k = 0; k < last; ) {
      const [run, size] = [Math.min(next(3), last - k - 1), 1 + next(3)];
      const longRun = last - k > 20 && next(9) === 0;
      this.#put(AC_SYMBOLS.indexOf(longRun ? 0xf0 : run * 16 + size), 4);
      if (!longRun) this.#put(next(8), size);
      k += longRun ? 16 : run + 1;
    }
    if (last < 63) this.#put(0, 4);
  }

  restart() {
    this.finish().push(0xff, 0xd0 + (this.#restarts++ % 8));
    this.#levels.fill(0);
  }

  finish() {
    this.#put(-1, -this.#bits.length & 7);
    return this.#out;
  }

  #put(value, count) {
    for (let bit = count - 1; bit >= 0; bit--) this.#bits += (value >> bit) & 1;
    for (; this.#bits.length >= 8; this.#bits = this.#bits.slice(8)) {
      this.#out.push(Number.parseInt(this.#bits.slice(0, 8), 2));
      if (this.#out.at(-1) === 0xff) this.#out.push(0);
    }
  }
}
