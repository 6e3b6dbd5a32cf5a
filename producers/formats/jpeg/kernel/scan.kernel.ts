// The course of a scan: rows of MCUs, restart intervals, and what can go wrong between them (§E.2.3, §E.2.4).

import { bits, LONGEST_BLOCK_BITS, NO_MARKER, refill, resetBits } from './bits.kernel';
import { BLOCK_BYTES, BLOCKS, Block, scan } from './blocks.kernel';
import { faults } from './huffman.kernel';
import { decodeAc, decodeDc, refineAc, refineDc } from './progressive.kernel';
import { decodeSequential } from './sequential.kernel';

export enum Status {
  DONE,
  HUNGRY,
  /** A marker has come in the place of data. */
  ENDS_EARLY,
  WRONG_RESTART,
  INVALID_CODE,
}

const RST0 = 0xd0;
const PREDICTORS = memory.data(4 * 4, 16);

let isProgressive = false;
let refines = false;
let restartInterval = 0;
let untilRestart = 0;
let restarts = 0;
let column = 0;
let hasStrays = false;

/** The blocks of an MCU follow, by `addBlock`. */
export function beginScan(
  progressive: bool,
  first: u32,
  last: u32,
  isRefinement: bool,
  bitsLeft: i32,
  interval: i32,
  columns: i32,
  nonzeros: usize,
): void {
  isProgressive = progressive;
  refines = isRefinement;
  restartInterval = interval;
  restarts = column = 0;
  hasStrays = false;
  scan.blocksEnd = BLOCKS;
  scan.first = first;
  scan.last = last;
  scan.bitsLeft = bitsLeft;
  scan.columns = columns;
  scan.nonzeros = nonzeros;
  scan.row = 0;
  scan.isIrregular = false;
  setInput(0, 0);
  beginInterval();
}

/** `Block` says what these are. `kept` is the address of its bits. */
export function addBlock(
  component: i32,
  dcTable: usize,
  acTable: usize,
  places: usize,
  kept: usize,
  store: usize,
  rowBytes: i32,
  groupBytes: i32,
  across: i32,
  column: i32,
): void {
  const block = changetype<Block>(scan.blocksEnd);
  scan.blocksEnd += BLOCK_BYTES;
  block.predictor = PREDICTORS + 4 * component;
  block.dcTable = dcTable;
  block.acTable = acTable;
  block.places = places;
  block.kept = load<u64>(kept);
  block.store = store;
  block.rowBytes = rowBytes;
  block.groupBytes = groupBytes;
  block.across = across;
  block.column = column;
}

/** The next bytes. Those before them have been used up when a call has ended as `HUNGRY`. */
export function setInput(input: usize, length: i32): void {
  bits.input = input;
  bits.inputEnd = input + length;
}

export function hasStrayBytes(): bool {
  return hasStrays;
}

/** Goes on to the end of a row of MCUs. An MCU begins only when it cannot run out of bits, so none is ever undone. */
export function decodeRow(): Status {
  while (column < scan.columns) {
    const status = untilRestart === 0 ? passRestart() : decodeRun();
    if (status !== Status.DONE) return status;
  }
  column = 0;
  scan.row++;
  return Status.DONE;
}

function decodeRun(): Status {
  const longestMcu = (i32(scan.blocksEnd - BLOCKS) / BLOCK_BYTES) * LONGEST_BLOCK_BITS;
  while (bits.marker === NO_MARKER && bits.position < bits.end + longestMcu) {
    if (bits.input === bits.inputEnd) return Status.HUNGRY;
    refill(longestMcu / 8);
  }
  const floor = bits.end + (bits.marker === NO_MARKER ? longestMcu : 0);
  const next = decodeMcus(column, column + min(scan.columns - column, untilRestart), floor);
  untilRestart -= next - column;
  column = next;

  // libjpeg passes an invalid code in silence only on its fast path, which has no restarts. One that ends in the
  // zeros after a marker is no code at all.
  const isStrict = isProgressive || restartInterval > 0;
  if (scan.isIrregular || (isStrict && faults.invalidAt - 16 >= bits.end)) return Status.INVALID_CODE;
  if (bits.position < bits.end) return Status.ENDS_EARLY;
  return isProgressive && faults.invalidAt > 0 ? Status.INVALID_CODE : Status.DONE;
}

function decodeMcus(mcu: i32, end: i32, floor: i32): i32 {
  faults.invalidAt = 0;
  if (!isProgressive) return decodeSequential(mcu, end, floor);
  if (scan.first === 0) return refines ? refineDc(mcu, end, floor) : decodeDc(mcu, end, floor);
  return refines ? refineAc(mcu, end, floor) : decodeAc(mcu, end, floor);
}

function passRestart(): Status {
  if (!passToMarker()) return Status.HUNGRY;
  if (!isRestart(bits.marker)) return Status.ENDS_EARLY;
  if (bits.marker !== RST0 + (restarts++ & 7)) return Status.WRONG_RESTART;
  beginInterval();
  return Status.DONE;
}

/** After the last row. Some writers close the last interval with a restart marker too. */
export function passToEnd(): Status {
  while (passToMarker()) {
    if (!isRestart(bits.marker)) return Status.DONE;
    resetBits();
  }
  return Status.HUNGRY;
}

/** Drops the padding of the last byte, and any bytes that belong to no MCU. False if the input ends first. */
function passToMarker(): bool {
  while (true) {
    if (bits.position - bits.end >= 8) hasStrays = true;
    bits.position = bits.end;
    if (bits.marker !== NO_MARKER) return true;
    if (bits.input === bits.inputEnd) return false;
    refill(0);
  }
}

function beginInterval(): void {
  resetBits();
  untilRestart = restartInterval > 0 ? restartInterval : i32.MAX_VALUE;
  scan.emptyBlocks = 0;
  v128.store(PREDICTORS, i32x4.splat(0));
}

function isRestart(marker: i32): bool {
  return (marker & ~7) === RST0;
}
