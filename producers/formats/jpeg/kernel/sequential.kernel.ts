// The MCUs of a sequential scan (§F.2.2).

import { bits, peek } from './bits.kernel';
import { BLOCK_BYTES, BLOCKS, Block, LAST_COEFFICIENT, laneOf, placeOf, scan } from './blocks.kernel';
import { advanceBeforeLast, advanceOf, after, lengthOf, lookUp, lookUpSkip, valueIn } from './huffman.kernel';

/** Decodes from `mcu` up to `end`, while the position is not below `floor`. Returns the next MCU. JPEG's hottest loop. */
export function decodeSequential(mcu: i32, end: i32, floor: i32): i32 {
  let position = bits.position;
  for (; mcu < end && position >= floor; mcu++) {
    for (let at = BLOCKS; at < scan.blocksEnd; at += BLOCK_BYTES) {
      const block = changetype<Block>(at);
      const lane = laneOf(block, 0, mcu);
      let window = peek(position);
      let entry = lookUp(block.dcTable, window, window, position);
      const dc = load<i32>(block.predictor) + valueIn(window, entry);
      store<i32>(block.predictor, dc);
      store<i16>(lane, dc);
      let ahead = after(window, entry);
      position -= lengthOf(entry);

      const table = block.acTable;
      const places = block.places;
      let k: u32 = 0;
      for (const lastKept = u32(63 - clz(block.kept)); k < lastKept; ) {
        window = peek(position);
        entry = lookUp(table, ahead, window, position);
        ahead = after(window, entry);
        position -= lengthOf(entry);
        k += advanceOf(entry);
        store<i16>(lane + placeOf(places, k), valueIn(window, entry));
      }
      while (k < u32(LAST_COEFFICIENT)) {
        window = peek(position);
        entry = lookUpSkip(table, ahead);
        // A full block has no end code, so several codes at once could run into the next one.
        if (k + advanceBeforeLast(entry) >= u32(LAST_COEFFICIENT)) {
          entry = lookUp(table, window, window, position);
        }
        ahead = after(window, entry);
        position -= lengthOf(entry);
        k += advanceOf(entry);
      }
    }
  }
  bits.position = position;
  return mcu;
}
