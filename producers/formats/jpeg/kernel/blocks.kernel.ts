// Where coefficients are stored. Eight neighbouring blocks make a group, which has one vector for each kept
// coefficient, with a lane for each block. A last vector takes the coefficients that are dropped, which saves a branch.

import { END_OF_BAND } from './huffman.kernel';

export const LAST_COEFFICIENT = 63;
/** The zigzag indices that a block can reach, with a run past its end or the end of a band. */
export const PLACES = LAST_COEFFICIENT + END_OF_BAND + 1;

/** One of the blocks of an MCU (§A.2.3). */
@unmanaged
export class Block {
  dcTable: usize;
  acTable: usize;
  predictor: usize;
  /** For each zigzag index, the offset of its vector in a group, in 16 bits. */
  places: usize;
  /** A bit for each zigzag index that is kept. */
  kept: u64;
  /** Its row of groups in the first row of MCUs, and the way to the next. */
  store: usize;
  rowBytes: i32;
  groupBytes: i32;
  /** The component's blocks across an MCU, and this one's place among them. */
  across: i32;
  column: i32;
}

export const BLOCK_BYTES = i32(offsetof<Block>());

/** The address of the block's lane in its group's first vector. */
// @inline
export function laneOf(block: Block, row: i32, mcu: i32): usize {
  const x = mcu * block.across + block.column;
  return block.store + row * block.rowBytes + (x >> 3) * block.groupBytes + 2 * (x & 7);
}

export function placeOf(places: usize, zigzag: u32): usize {
  return load<u16>(places + 2 * zigzag);
}

/** What a scan's header says, and how far its decoding has come. */
@unmanaged
class Scan {
  blocksEnd: usize;
  first: u32;
  last: u32;
  /** How many low bits are left to later scans. */
  bitsLeft: i32;
  /** For each block, a bit for each coefficient that is not zero, whether it is kept or not. */
  nonzeros: usize;
  columns: i32;
  row: i32;
  /** The blocks to come in which this band is empty. */
  emptyBlocks: i32;
  /** Whether the data has broken a rule of progressive coding. */
  isIrregular: bool;
}

export const scan = changetype<Scan>(memory.data(offsetof<Scan>()));
export const BLOCKS = memory.data(10 * BLOCK_BYTES, 8);
