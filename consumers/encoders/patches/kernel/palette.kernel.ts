// The colours of a patch, as entries of a pixel and its count. An entry's number is its place in `entries`, and a box
// is a run of such numbers in `order`. One colour may have several entries. Entry 0 stands for pixels that stay.

const RECENT_BITS = 12;
/** For each hash, the latest entry that had it. */
const RECENT = memory.data(4 << RECENT_BITS, 16);

let entries: usize = 0;
let count = 0;

export function beginColors(address: usize): void {
  entries = address;
  count = 1;
  store<u32>(entries, 0);
  memory.fill(RECENT, 0, 4 << RECENT_BITS);
}

export function colorCount(): i32 {
  return count;
}

/** Gives each pixel of a row its entry's number in `numbers`. Unless `takesAll`, only marked pixels count. */
export function collectColors(
  pixels: usize,
  marks: usize,
  length: i32,
  takesAll: bool,
  numbers: usize,
  order: usize,
): void {
  for (let x = 0; x < length; x++) {
    const pixel = load<u32>(pixels + 4 * x);
    let number = 0;
    if (pixel !== 0 && (takesAll || load<u8>(marks + x))) {
      const slot = RECENT + 4 * ((pixel * 0x9e3779b1) >>> (32 - RECENT_BITS));
      number = load<i32>(slot);
      if (load<u32>(entries + 8 * number) !== pixel) {
        number = count++;
        store<i32>(slot, number);
        store<i32>(order + 4 * number, number);
        store<u32>(entries + 8 * number, pixel);
        store<i32>(entries + 8 * number, 0, 4);
      }
      store<i32>(entries + 8 * number, load<i32>(entries + 8 * number, 4) + 1, 4);
    }
    store<i32>(numbers + 4 * x, number);
  }
}

function entryAt(place: usize): usize {
  return entries + 8 * load<i32>(place);
}

/** Leaves four floats in `result`: a box's pixels, and one channel's mean, squared error and range. */
export function measure(start: usize, end: usize, channel: i32, result: usize): void {
  let pixels: f64 = 0;
  let sum: f64 = 0;
  let squares: f64 = 0;
  let least = 255;
  let most = 0;
  for (; start < end; start += 4) {
    const level = i32(load<u8>(entryAt(start) + channel));
    const weight = f64(load<i32>(entryAt(start), 4));
    pixels += weight;
    sum += weight * level;
    squares += weight * (level * level);
    least = min(least, level);
    most = max(most, level);
  }
  store<f64>(result, pixels);
  store<f64>(result, sum / pixels, 8);
  store<f64>(result, least === most ? 0 : squares - (sum * sum) / pixels, 16);
  store<f64>(result, most - least, 24);
}

/** Puts the entries that have at most `level` in a channel first, and returns where the others start. */
export function partition(start: usize, end: usize, channel: i32, level: i32): usize {
  let middle = start;
  for (; start < end; start += 4) {
    const number = load<i32>(start);
    store<i32>(start, load<i32>(middle));
    store<i32>(middle, number);
    middle += 4 * i32(i32(load<u8>(entries + 8 * number + channel)) <= level);
  }
  return middle;
}

/** The colour that over half of a box's pixels have, or 0. It is Boyer and Moore's vote, with weights. */
export function mainColor(start: usize, end: usize): u32 {
  let candidate: u32 = 0;
  let lead = 0;
  for (let at = start; at < end; at += 4) {
    const weight = load<i32>(entryAt(at), 4);
    lead += load<u32>(entryAt(at)) === candidate ? weight : -weight;
    if (lead < 0) candidate = load<u32>(entryAt(at));
    lead = abs(lead);
  }
  lead = 0;
  for (let at = start; at < end; at += 4) {
    lead += (load<u32>(entryAt(at)) === candidate ? 1 : -1) * load<i32>(entryAt(at), 4);
  }
  return lead > 0 ? candidate : 0;
}

/** The index takes the place of the entries' counts. */
export function assignIndex(start: usize, end: usize, index: i32): void {
  for (; start < end; start += 4) store<i32>(entryAt(start), index, 4);
}

/** Makes `numbers` into bytes, in place. */
export function lookUpIndices(numbers: usize, length: i32, transparentIndex: i32): void {
  store<i32>(entries, transparentIndex, 4);
  for (let i = 0; i < length; i++) store<u8>(numbers + i, load<i32>(entryAt(numbers + 4 * i), 4));
}
