import { kernel } from './unfilter.generated.js';

export const LAST_FILTER_TYPE = 4;
const LANES = 4;

/** Gives `use` each scanline's row, which is good for that call. Returns the last. `step` is the bytes in a pixel, at least 1. */
export function unfilterEach(
  lines: Uint8Array[],
  step: number,
  above: Uint8Array,
  use: (row: Uint8Array, y: number) => void,
): Uint8Array {
  const space = kernel.open();
  const length = lines[0].length - 1;
  const slots = [space.allocate(length + 1), space.allocate(length + 1)];
  let row = space.view(slots[1] + 1, length);
  row.set(above.subarray(0, length));
  for (const [y, line] of lines.entries()) {
    const slot = slots[y % 2];
    space.bytes.set(line, slot);
    space.api.unfilterLine(slot, row.byteOffset, length, step);
    row = space.view(slot + 1, length);
    use(row, y);
  }
  const last = row.slice();
  space.close();
  return last;
}

/** For 8-bit RGB and RGBA: fills the rows of `rgba`, and returns the last. `above` is RGBA too. `undefined` without SIMD. */
export function unfilterToRgba(
  lines: Uint8Array[],
  step: number,
  above: Uint8Array,
  rgba: Uint8Array,
): Uint8Array | undefined {
  const space = kernel.open();
  try {
    if (!space.api.hasDiagonal()) return undefined;
    const rowBytes = rgba.length / lines.length;
    const stride = rowBytes + 4 * LANES;
    const rowsAt = space.allocate((1 + LANES) * stride) + stride;
    const linesAt = space.allocate(LANES * stride);
    const memory = space.bytes;
    memory.set(above.subarray(0, rowBytes), rowsAt - stride);
    for (let first = 0; first < lines.length; first += LANES) {
      const count = Math.min(LANES, lines.length - first);
      for (let i = 0; i < count; i++) memory.set(lines[first + i], linesAt + i * stride);
      space.api.unfilterDiagonal(linesAt, rowsAt, stride, rowBytes / 4, step);
      for (let i = 0; i < count; i++) rgba.set(space.view(rowsAt + i * stride, rowBytes), (first + i) * rowBytes);
      memory.copyWithin(rowsAt - stride, rowsAt + (LANES - 1) * stride, rowsAt + LANES * stride);
    }
    return rgba.slice(-rowBytes);
  } finally {
    space.close();
  }
}
