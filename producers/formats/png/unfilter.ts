export const Filter = { none: 0, sub: 1, up: 2, average: 3, paeth: 4 } as const;

/** Reverses a scanline's filter in place (§9.2), and returns its row. `step` is the bytes in a pixel, at least 1. */
export function unfilter(line: Uint8Array, above: Uint8Array, step: number): Uint8Array {
  const [filter, row] = [line[0], line.subarray(1)];
  if (filter === Filter.up) addAbove(row, above);
  if (filter === Filter.paeth) addPaeth(row, above, step);
  // A channel at a time keeps the pixel to the left in a register.
  for (let channel = 0; channel < step; channel++) {
    if (filter === Filter.sub) addLeft(row, channel, step);
    else if (filter === Filter.average) addAverage(row, above, channel, step);
  }
  return row;
}

function addAbove(row: Uint8Array, above: Uint8Array): void {
  for (let i = 0; i < row.length; i++) row[i] += above[i];
}

function addLeft(row: Uint8Array, start: number, step: number): void {
  for (let i = start, left = 0; i < row.length; i += step) {
    left = (row[i] + left) & 0xff;
    row[i] = left;
  }
}

function addAverage(row: Uint8Array, above: Uint8Array, start: number, step: number): void {
  for (let i = start, left = 0; i < row.length; i += step) {
    left = (row[i] + ((left + above[i]) >>> 1)) & 0xff;
    row[i] = left;
  }
}

/** Three channels in step overlap their chains of dependent loads. */
function addPaeth(row: Uint8Array, above: Uint8Array, step: number): void {
  paethTable ??= makePaethTable();
  let channel = 0;
  for (; channel + 3 <= step; channel += 3) addPaethToThree(row, above, channel, step, paethTable);
  for (; channel < step; channel++) addPaethToOne(row, above, channel, step, paethTable);
}

function addPaethToOne(row: Uint8Array, above: Uint8Array, start: number, step: number, table: Uint8Array): void {
  for (let i = start, left = 0, corner = 0; i < row.length; i += step) {
    const up = above[i];
    row[i] = left = (row[i] + predict(table, left, up, corner)) & 0xff;
    corner = up;
  }
}

function addPaethToThree(row: Uint8Array, above: Uint8Array, start: number, step: number, table: Uint8Array): void {
  for (
    let i = start, left0 = 0, left1 = 0, left2 = 0, corner0 = 0, corner1 = 0, corner2 = 0;
    i < row.length;
    i += step
  ) {
    const up0 = above[i];
    const up1 = above[i + 1];
    const up2 = above[i + 2];
    row[i] = left0 = (row[i] + predict(table, left0, up0, corner0)) & 0xff;
    row[i + 1] = left1 = (row[i + 1] + predict(table, left1, up1, corner1)) & 0xff;
    row[i + 2] = left2 = (row[i + 2] + predict(table, left2, up2, corner2)) & 0xff;
    corner0 = up0;
    corner1 = up1;
    corner2 = up2;
  }
}

/** The predictor of §9.4, modulo 256. A table stands in for its branches, which photographs would mispredict. */
const predict = (table: Uint8Array, left: number, up: number, corner: number): number =>
  corner + table[(left - corner + 255) * 511 + up - corner + 255];

let paethTable: Uint8Array | undefined;

/** The choice depends only on how far the left and upper neighbours are from the corner. */
function makePaethTable(): Uint8Array {
  const table = new Uint8Array(511 * 511);
  for (let left = -255, i = 0; left <= 255; left++) {
    for (let up = -255; up <= 255; up++, i++) {
      const toCorner = Math.abs(left + up);
      if (Math.abs(up) <= Math.min(Math.abs(left), toCorner)) table[i] = left;
      else if (Math.abs(left) <= toCorner) table[i] = up;
    }
  }
  return table;
}
