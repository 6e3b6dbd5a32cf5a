// The four kinds of progressive scan (§G.1.2). Each function works as `decodeSequential` does. In an AC scan an MCU is
// one block.

import { bits, peek, peekAll } from './bits.kernel';
import { BLOCK_BYTES, BLOCKS, Block, laneOf, placeOf, scan } from './blocks.kernel';
import { advanceOf, after, END_OF_BAND, lengthOf, lookUp, valueIn } from './huffman.kernel';

export function decodeDc(mcu: i32, end: i32, floor: i32): i32 {
  let position = bits.position;
  for (; mcu < end && position >= floor; mcu++) {
    for (let at = BLOCKS; at < scan.blocksEnd; at += BLOCK_BYTES) {
      const block = changetype<Block>(at);
      const window = peek(position);
      const entry = lookUp(block.dcTable, window, window, position);
      const dc = load<i32>(block.predictor) + valueIn(window, entry);
      store<i32>(block.predictor, dc);
      store<i16>(laneOf(block, scan.row, mcu), dc << scan.bitsLeft);
      position -= lengthOf(entry);
    }
  }
  bits.position = position;
  return mcu;
}

export function refineDc(mcu: i32, end: i32, floor: i32): i32 {
  let position = bits.position;
  for (; mcu < end && position >= floor; mcu++) {
    for (let at = BLOCKS; at < scan.blocksEnd; at += BLOCK_BYTES) {
      const lane = laneOf(changetype<Block>(at), scan.row, mcu);
      store<i16>(lane, load<i16>(lane) | (i32(peek(position--) >> 63) << scan.bitsLeft));
    }
  }
  bits.position = position;
  return mcu;
}

export function decodeAc(mcu: i32, end: i32, floor: i32): i32 {
  const block = changetype<Block>(BLOCKS);
  const table = block.acTable;
  const places = block.places;
  const last = scan.last;
  const bitsLeft = scan.bitsLeft;
  let position = bits.position;
  while (mcu < end && position >= floor) {
    if (scan.emptyBlocks > 0) {
      const passed = min(scan.emptyBlocks, end - mcu);
      scan.emptyBlocks -= passed;
      mcu += passed;
      continue;
    }
    const lane = laneOf(block, scan.row, mcu);
    let ahead = peek(position);
    let nonzeros: u64 = 0;
    let k = scan.first - 1;
    do {
      const window = peek(position);
      const entry = lookUp(table, ahead, window, position);
      const value = valueIn(window, entry) & 0xffff;
      ahead = after(window, entry);
      position -= lengthOf(entry);
      if (advanceOf(entry) === END_OF_BAND) {
        scan.emptyBlocks = value - 1;
        break;
      }
      k += advanceOf(entry);
      nonzeros |= u64(value !== 0) << u64(k);
      store<i16>(lane + placeOf(places, k), value << bitsLeft);
    } while (k < last);
    if (k > last) scan.isIrregular = true;
    const mask = maskOf(mcu++);
    store<u64>(mask, load<u64>(mask) | nonzeros);
  }
  bits.position = position;
  return mcu;
}

/** It works on sets of coefficients, as bits by zigzag index, so that a run costs no more than a single step. */
export function refineAc(mcu: i32, end: i32, floor: i32): i32 {
  const block = changetype<Block>(BLOCKS);
  const table = block.acTable;
  const places = block.places;
  const bitsLeft = scan.bitsLeft;
  const band = (u64(-1) << u64(scan.first)) & (u64(-1) >> u64(63 - scan.last));
  let position = bits.position;
  for (; mcu < end && position >= floor; mcu++) {
    const lane = laneOf(block, scan.row, mcu);
    const mask = maskOf(mcu);
    const known = load<u64>(mask) & band;
    /** The known coefficients that still await their correction bit. */
    let waiting = known;
    /** Their bits so far, from the high end. */
    let corrections: u64 = 0;
    let count: u64 = 0;
    if (scan.emptyBlocks > 0) {
      scan.emptyBlocks--;
    } else {
      let zeros = band ^ known;
      let fresh: u64 = 0;
      do {
        const window = peek(position);
        const entry = lookUp(table, window, window, position);
        const value = valueIn(window, entry) & 0xffff;
        position -= lengthOf(entry);
        if (advanceOf(entry) === END_OF_BAND) {
          scan.emptyBlocks = value - 1;
          break;
        }
        zeros = withoutLowest(zeros, advanceOf(entry) - 1);
        if (((value + 1) & 0xffff) > 2 || (zeros === 0 && value !== 0)) scan.isIrregular = true;
        const reached = zeros ^ (zeros - 1);
        const passed = popcnt(waiting & reached);
        corrections |= (peekAll(position) & ~(u64(-1) >> passed)) >> count;
        count += passed;
        position -= i32(passed);
        if (zeros !== 0) store<i16>(lane + placeOf(places, u32(ctz(zeros))), value << bitsLeft);
        fresh |= zeros & reached & (0 - u64(value !== 0));
        waiting &= ~reached;
        zeros &= ~reached;
      } while ((zeros | waiting) !== 0);
      store<u64>(mask, load<u64>(mask) | fresh);
    }
    corrections |= peekAll(position) >> count;
    position -= i32(popcnt(waiting));
    correct(lane, places, known, known & block.kept, corrections, bitsLeft);
  }
  bits.position = position;
  return mcu;
}

/** Most runs are short, and of a length that no branch can foresee. */
// @inline
function withoutLowest(set: u64, count: u32): u64 {
  set &= set - u64(count > 0);
  set &= set - u64(count > 1);
  set &= set - u64(count > 2);
  for (; count > 3; count--) set &= set - 1;
  return set;
}

/** Each of `known` has a bit in `corrections`. Where that is set, a kept coefficient moves away from zero. */
// @inline
function correct(lane: usize, places: usize, known: u64, kept: u64, corrections: u64, bitsLeft: i32): void {
  for (; kept !== 0; kept &= kept - 1) {
    const at = lane + placeOf(places, u32(ctz(kept)));
    const coefficient = i32(load<i16>(at));
    const ifSet = i32(i64(corrections << popcnt(known & (kept - 1) & ~kept)) >> 63);
    store<i16>(at, coefficient + ((((coefficient >> 31) | 1) << bitsLeft) & ifSet));
  }
}

function maskOf(mcu: i32): usize {
  return scan.nonzeros + 8 * (scan.row * scan.columns + mcu);
}
