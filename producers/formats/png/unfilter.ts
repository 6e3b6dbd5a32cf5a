import { corrupt } from '../../../src/protocol/errors.js';

const Filter = { none: 0, sub: 1, up: 2, average: 3, paeth: 4 } as const;

/** Reverses a row's filter in place (§9.2). `step` is the number of bytes in a pixel, at least 1. */
export function unfilter(filter: number, row: Uint8Array, above: Uint8Array, step: number): void {
  if (filter > Filter.paeth) throw corrupt(`A PNG row has the unknown filter type ${filter}`);
  if (filter === Filter.up) addAbove(row, above);
  // A channel at a time keeps the pixel to the left in a register.
  for (let channel = 0; channel < step; channel++) {
    if (filter === Filter.sub) addLeft(row, channel, step);
    else if (filter === Filter.average) addAverage(row, above, channel, step);
    else if (filter === Filter.paeth) addPaeth(row, above, channel, step);
  }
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

function addPaeth(row: Uint8Array, above: Uint8Array, start: number, step: number): void {
  for (let i = start, left = 0, corner = 0; i < row.length; i += step) {
    const up = above[i];
    left = (row[i] + paeth(left, up, corner)) & 0xff;
    row[i] = left;
    corner = up;
  }
}

/**
 * The predictor of §9.4 with masks for branches, which photographs would mispredict. Whether the corner, the lower or
 * the higher neighbour is nearest to `left + up - corner` follows from one threshold.
 */
function paeth(left: number, up: number, corner: number): number {
  const threshold = 3 * corner - up - left;
  const difference = left - up;
  const ifLeftIsLower = difference & (difference >> 31);
  const low = up + ifLeftIsLower;
  const high = left - ifLeftIsLower;
  const lowOrCorner = low ^ ((low ^ corner) & ((threshold - high) >> 31));
  return high ^ ((high ^ lowOrCorner) & ((low - threshold) >> 31));
}
