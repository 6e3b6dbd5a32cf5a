// Walks the Huffman codes of a baseline scan without decoding a pixel, and writes any rectangle of its MCUs as a scan
// of its own. Section numbers are those of ITU-T T.81. scan-walker.ts lays out the memory.

// What `walk` ends with.
const DONE = 0;
const HUNGRY = 1;
const ENDS_EARLY = 2;
const NO_RESTART = 3;
const INVALID_CODE = 4;

// A block of an MCU: the offset of its predictor, and the addresses of its tables, which huffman.ts describes.
const PREDICTOR = 0;
const DC_DECODE = 4;
const DC_ENCODE = 8;
const AC_QUICK = 12;
const BLOCK_BYTES = 16;
const AC_SINGLE = 4 << 12;

// A run: consecutive MCUs of one row, their bits, and the four DC predictors on either side of them.
const FIRST_MCU = 0;
const FROM = 4;
const TO = 8;
const BEFORE = 16;
const AFTER = 32;
const RUN_BYTES = 48;

const NO_MARKER = -1;
const RST0 = 0xd0;
const predictors = memory.data(16, 16);

let blocks: usize = 0;
let blocksEnd: usize = 0;
let columns = 0;
let interval = 0;
/** A byte for each column and one more, set where a run has to begin. */
let cuts: usize = 0;
let runs: usize = 0;
let runsEnd: usize = 0;
/** The bits lie backwards from here, without their stuffing, so that a little-endian load has them in order. */
let top: usize = 0;
/** The bit that is next, and the end of the bits so far. */
let position = 0;
let end = 0;
/** The marker that follows `end`, once it has been seen. It stays in the input. */
let marker = NO_MARKER;
let input: usize = 0;
let mcus = 0;
let restarts = 0;
let spare = false;

export function start(
  blocksAt: usize,
  blockCount: i32,
  columnCount: i32,
  restartInterval: i32,
  cutsAt: usize,
  runsAt: usize,
  bitsEndAt: usize,
): void {
  blocks = blocksAt;
  blocksEnd = blocksAt + blockCount * BLOCK_BYTES;
  columns = columnCount;
  interval = restartInterval;
  cuts = cutsAt;
  runs = runsEnd = runsAt;
  top = bitsEndAt - 1;
  position = end = mcus = restarts = 0;
  marker = NO_MARKER;
  spare = false;
  clearPredictors(predictors);
}

export function walkedMcus(): i32 {
  return mcus;
}

/** Where `walk` stopped in its input. */
export function unusedInput(): usize {
  return input;
}

export function unwalkedBits(): i32 {
  return end - position;
}

export function heldBytes(): i32 {
  return end >> 3;
}

export function heldRuns(): i32 {
  return i32(runsEnd - runs) / RUN_BYTES;
}

export function hasSpareBytes(): bool {
  return spare;
}

/** Goes on through the input until `goal` MCUs have been walked. */
export function walk(inputAt: usize, length: i32, goal: i32): i32 {
  input = inputAt;
  while (mcus < goal) {
    const untilRestart = interval > 0 ? (restarts + 1) * interval - mcus : goal;
    const state = untilRestart === 0 ? passRestart() : walkRun(min(untilRestart, goal - mcus));
    if (state === DONE) continue;
    if (state !== HUNGRY) return state;
    if (marker !== NO_MARKER) return ENDS_EARLY;
    if (!unstuff(inputAt + length)) return HUNGRY;
  }
  return DONE;
}

/** After `ENDS_EARLY`: gives the last run what there is of the next MCU, and counts all of the `total` as walked. */
export function acceptEnd(total: i32): void {
  if (runsEnd > runs && (interval === 0 || mcus % interval !== 0)) store<i32>(runsEnd - RUN_BYTES, end, TO);
  position = end;
  mcus = total;
}

/** Adds the input to the last run, without a walk. True once the marker that ends the scan has come. */
export function skim(inputAt: usize, length: i32): bool {
  input = inputAt;
  if (marker === NO_MARKER) unstuff(inputAt + length);
  position = end;
  store<i32>(runsEnd - RUN_BYTES, end, TO);
  return marker !== NO_MARKER;
}

/** Moves input to the bits, up to the next marker (§B.1.1.5). False if there was none to move. */
function unstuff(inputEnd: usize): bool {
  let from = input;
  let to = top - (end >> 3);
  while (from < inputEnd) {
    if (ASC_FEATURE_SIMD && from + 16 <= inputEnd) {
      const bytes = v128.load(from);
      v128.store(to - 15, i8x16.swizzle(bytes, i8x16(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0)));
      const plain = ctz(i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(-1))) | 0x10000);
      from += plain;
      to -= plain;
      if (plain === 16) continue;
    }
    const byte = load<u8>(from);
    if (byte === 0xff) {
      if (from + 1 === inputEnd) break;
      const code = load<u8>(from, 1);
      if (code !== 0 && code !== 0xff) {
        marker = code;
        break;
      }
      from++;
      if (code === 0xff) continue; // A fill byte.
    }
    store<u8>(to--, byte);
    from++;
  }
  const moved = from > input || marker !== NO_MARKER;
  input = from;
  end = i32(top - to) << 3;
  return moved;
}

/** Passes the padding and the marker that end a restart interval (§E.2.4). */
function passRestart(): i32 {
  if (end - position >= 8) spare = true;
  position = end = (position + 7) & ~7;
  if (marker === NO_MARKER) return HUNGRY;
  if (marker !== RST0 + (restarts & 7)) return (marker & ~7) === RST0 ? NO_RESTART : ENDS_EARLY;
  input += 2;
  marker = NO_MARKER;
  restarts++;
  clearPredictors(predictors);
  return DONE;
}

/** Walks up to `count` MCUs, as far as the next cut, and notes them as a run. */
function walkRun(count: i32): i32 {
  const run = runsEnd;
  store<i32>(run, mcus, FIRST_MCU);
  store<i32>(run, position, FROM);
  copyPredictors(run + BEFORE, predictors);
  copyPredictors(run + AFTER, predictors);
  const firstCut = cuts + (mcus % columns);
  for (let walked = 1; walked <= count; walked++) {
    const bit = position < end ? walkMcu(position) : end + 1;
    if (bit < 0 || bit > end) {
      copyPredictors(predictors, run + AFTER);
      return bit < 0 && ~bit + 16 <= end ? INVALID_CODE : HUNGRY;
    }
    position = bit;
    mcus++;
    runsEnd = run + RUN_BYTES;
    store<i32>(run, bit, TO);
    copyPredictors(run + AFTER, predictors);
    if (load<u8>(firstCut + walked) !== 0) break;
  }
  return DONE;
}

/** The position after an MCU, or the complement of an invalid code's. It may run past `end`. */
function walkMcu(from: i32): i32 {
  const last = top;
  let bit = from;
  for (let block = blocks; block < blocksEnd && bit >= 0; block += BLOCK_BYTES) {
    const window = windowAt(last, bit);
    const code = dcCode(block, window);
    if (code === 0) return ~bit;
    const predictor = predictors + load<u32>(block, PREDICTOR);
    store<i32>(predictor, load<i32>(predictor) + dcDifference(window, code));
    const bits = (code & 0xff) + (code >> 8);
    bit = inline.always(skipAc(last, bit + bits, window << bits, load<u32>(block, AC_QUICK)));
  }
  return bit;
}

/** The bits from `bit` on, in the high end. At least 57 of them are valid. */
function windowAt(last: usize, bit: i32): u64 {
  return load<u64>(last - 7 - (bit >>> 3), 0, 1) << (bit & 7);
}

function dcCode(block: usize, window: u64): i32 {
  return load<u16>(load<u32>(block, DC_DECODE) + 2 * u32(window >> 48));
}

/** The signed value after a DC code (§F.2.2.1), without a branch on its sign. */
function dcDifference(window: u64, code: i32): i32 {
  const bits = i32((window << (code & 0xff)) >> 32);
  const size = code >> 8;
  return ((bits >>> 1) >>> (31 - size)) + (~(bits >> 31) & ((-1 << size) + 1));
}

/** The position after a block's AC codes, or its complement if the code there is invalid. The hottest loop of JPEG. */
function skipAc(last: usize, from: i32, firstWindow: u64, tables: usize): i32 {
  let bit = from;
  let window = firstWindow;
  let k = 1;
  do {
    let step = load<i32>(tables + 4 * u32(window >> 52));
    // A full block has no end code, so several codes at once could run into the next one.
    if (k + (step >> 16) >= 64) step = load<u16>(tables + 2 * u32(window >> 48), AC_SINGLE);
    // Loading from the old position does not wait for the table.
    window = windowAt(last, bit) << step;
    bit += step & 0xff;
    k += (step >> 8) & 0xff;
  } while (k < 64);
  return k < 0xff ? bit : ~bit;
}

/** Drops the runs and the bits of the rows above `row`. */
export function forget(row: i32): void {
  let kept = runs;
  while (kept < runsEnd && load<i32>(kept, FIRST_MCU) < row * columns) kept += RUN_BYTES;
  const dropped = (kept < runsEnd ? load<i32>(kept, FROM) : position) & ~7;
  const bytes = (end - dropped) >> 3;
  memory.copy(top + 1 - bytes, top + 1 - (end >> 3), bytes);
  memory.copy(runs, kept, runsEnd - kept);
  runsEnd -= kept - runs;
  position -= dropped;
  end -= dropped;
  for (let run = runs; run < runsEnd; run += RUN_BYTES) {
    store<i32>(run, load<i32>(run, FROM) - dropped, FROM);
    store<i32>(run, load<i32>(run, TO) - dropped, TO);
  }
}

function copyPredictors(to: usize, from: usize): void {
  store<i64>(to, load<i64>(from));
  store<i64>(to, load<i64>(from, 8), 8);
}

function clearPredictors(at: usize): void {
  store<i64>(at, 0);
  store<i64>(at, 0, 8);
}

/** The predictors of the decoder that will read what is written. */
const written = memory.data(16, 16);
let output: usize = 0;
let pending = 0;
let pendingBits = 0;

/** Writes these MCUs as a scan without restarts. Returns its length. */
export function write(firstRow: i32, endRow: i32, firstColumn: i32, endColumn: i32, outputAt: usize): i32 {
  output = outputAt;
  pendingBits = 0;
  clearPredictors(written);
  for (let run = runs; run < runsEnd; run += RUN_BYTES) {
    const row = load<i32>(run, FIRST_MCU) / columns;
    const column = load<i32>(run, FIRST_MCU) % columns;
    if (row < firstRow || row >= endRow || column < firstColumn || column >= endColumn) continue;
    const follows =
      load<i64>(run, BEFORE) === load<i64>(written) && load<i64>(run, BEFORE + 8) === load<i64>(written, 8);
    const from = follows ? load<i32>(run, FROM) : spliceMcu(run);
    copyBits(from, load<i32>(run, TO));
    copyPredictors(written, run + AFTER);
  }
  put(0xff, -pendingBits & 7);
  return i32(output - outputAt);
}

/** Writes a run's first MCU with its DC values coded again, for the predictors in `written`. Returns where it ends. */
function spliceMcu(run: usize): i32 {
  let bit = load<i32>(run, FROM);
  for (let block = blocks; block < blocksEnd; block += BLOCK_BYTES) {
    const window = windowAt(top, bit);
    const code = dcCode(block, window);
    const predictor = load<u32>(block, PREDICTOR);
    const before = load<i32>(run + predictor, BEFORE);
    // Only a damaged scan leaves the range that the codes have.
    const difference = max(-2047, min(2047, dcDifference(window, code) + before - load<i32>(written + predictor)));
    store<i32>(written + predictor, before);

    const category = 32 - clz(abs(difference));
    const recoded = load<i32>(load<u32>(block, DC_ENCODE) + 4 * category);
    put(recoded >> 8, recoded & 0xff);
    put(difference < 0 ? difference - 1 : difference, category);

    const acStart = bit + (code & 0xff) + (code >> 8);
    bit = skipAc(top, acStart, windowAt(top, acStart), load<u32>(block, AC_QUICK));
    copyBits(acStart, bit);
  }
  return bit;
}

/** The low `count` bits of `value`, up to 24, with a zero stuffed after each byte of ones. */
function put(value: i32, count: i32): void {
  pending = (pending << count) | (value & ((1 << count) - 1));
  for (pendingBits += count; pendingBits >= 8; pendingBits -= 8) {
    const byte = (pending >>> (pendingBits - 8)) & 0xff;
    store<u8>(output, byte);
    store<u8>(output, 0, 1);
    output += 1 + i32(byte === 0xff);
  }
}

function copyBits(from: i32, to: i32): void {
  for (let bit = from; bit < to; ) {
    if (pendingBits === 0) bit = copyWords(bit, to);
    const count = min(24 - pendingBits, to - bit);
    put(i32(windowAt(top, bit) >> 40) >> (24 - count), count);
    bit += count;
  }
}

/** Copies 32 bits at a time until they need stuffing, and returns the bit where it stopped. */
function copyWords(from: i32, to: i32): i32 {
  const last = top;
  let at = output;
  let bit = from;
  for (; bit + 32 <= to; bit += 32, at += 4) {
    const word = u32(windowAt(last, bit) >> 32);
    const hasByteOfOnes = ((word & 0x7f7f7f7f) + 0x01010101) & word & 0x80808080;
    if (hasByteOfOnes) break;
    store<u32>(at, rotl<u32>(word & 0xff00ff00, 8) | rotr<u32>(word & 0x00ff00ff, 8), 0, 1);
  }
  output = at;
  return bit;
}
