import { wasm } from './unfilter.generated.js';

const LANES = 4;
const MAX_WIDTH = 1 << 15;

interface Kernel {
  memory: WebAssembly.Memory;
  unfilter(width: number, step: number, lines: number, lineStride: number, rows: number, rowStride: number): void;
}

/** Reverses the filters of `lines`, with `step` bytes a pixel, into the rows of `rgba`. `above` is RGBA too. */
export type SimdUnfilter = (lines: Uint8Array[], step: number, above: Uint8Array, rgba: Uint8Array) => void;

let loaded: { unfilter?: SimdUnfilter } | undefined;

/** `undefined` for rows that are too wide, and where WebAssembly is off or lacks SIMD. */
export function simdUnfilterFor(width: number): SimdUnfilter | undefined {
  loaded ??= { unfilter: load() };
  return width <= MAX_WIDTH ? loaded.unfilter : undefined;
}

function load(): SimdUnfilter | undefined {
  try {
    const { exports } = new WebAssembly.Instance(new WebAssembly.Module(Buffer.from(wasm, 'base64')));
    return (...args) => run(exports as unknown as Kernel, ...args);
  } catch {
    return undefined;
  }
}

function run(kernel: Kernel, lines: Uint8Array[], step: number, above: Uint8Array, rgba: Uint8Array): void {
  const memory = new Uint8Array(kernel.memory.buffer);
  const rowBytes = rgba.length / lines.length;
  // The memory holds the row above, four rows and four scanlines, all this far apart.
  const stride = rowBytes + 4 * LANES;
  const linesAt = (1 + LANES) * stride;
  memory.set(above.subarray(0, rowBytes));
  for (let first = 0; first < lines.length; first += LANES) {
    const group = lines.slice(first, first + LANES);
    for (const [i, line] of group.entries()) memory.set(line, linesAt + i * stride);
    kernel.unfilter(rowBytes / 4, step, linesAt, stride, stride, stride);
    for (const i of group.keys()) {
      rgba.set(memory.subarray((1 + i) * stride, (1 + i) * stride + rowBytes), (first + i) * rowBytes);
    }
    memory.copyWithin(0, LANES * stride, linesAt);
  }
}
