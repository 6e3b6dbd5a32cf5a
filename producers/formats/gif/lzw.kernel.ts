// GIF's LZW (GIF89a appendix F). A string is a place where the output already has it, so decoding a code is one copy.
const MAX_CODES = 4096;

// What `decode` ends with.
const GOES_ON = 0;
const ENDED = 1;
const INVALID = 2;

/** For each code, the address of its string and the length. */
const strings = memory.data(8 * (MAX_CODES + 1), 16);
/** Every single index, so that they are strings like any other. */
const roots = memory.data(256 + 16, 16);

let clearCode = 0;
let minCodeSize = 0;
let codeSizeNow = 0;
let nextCodeNow = 0;
/** Of the string before, and 0 after a clear code. */
let lastLength = 0;
let bitNow = 0;
let outputNow: usize = 0;

export function start(firstCodeSize: i32, output: usize): void {
  minCodeSize = firstCodeSize;
  clearCode = 1 << minCodeSize;
  for (let code = 0; code < clearCode; code++) {
    store<u8>(roots + code, code);
    store<u32>(strings + 8 * code, roots + code);
    store<i32>(strings + 8 * code, 1, 4);
  }
  codeSizeNow = minCodeSize + 1;
  nextCodeNow = clearCode + 2;
  lastLength = bitNow = 0;
  outputNow = output;
}

export function outputEnd(): usize {
  return outputNow;
}

export function nextBit(): i32 {
  return bitNow;
}

export function nextCodeSize(): i32 {
  return codeSizeNow;
}

/** Goes on from `fromBit` of the input until the output reaches `goal`. It may write a string and 16 bytes past that. */
export function decode(input: usize, fromBit: i32, inputBits: i32, goal: usize): i32 {
  const clear = clearCode;
  let bit = fromBit;
  let output = outputNow;
  let codeSize = codeSizeNow;
  let nextCode = nextCodeNow;
  let length = lastLength;
  let mask = (1 << codeSize) - 1;
  let state = GOES_ON;
  while (output < goal && bit + codeSize <= inputBits) {
    const code = (load<i32>(input + (bit >>> 3), 0, 1) >>> (bit & 7)) & mask;
    bit += codeSize;
    if (code === clear) {
      codeSize = minCodeSize + 1;
      mask = (1 << codeSize) - 1;
      nextCode = clear + 2;
      length = 0;
      continue;
    }
    // Where no code is added, the entry is a spare one.
    store<u32>(8 * nextCode, output - length, strings);
    store<i32>(8 * nextCode, length + 1, strings + 4);
    if (length > 0 && nextCode < MAX_CODES) nextCode++;
    if (nextCode > mask && nextCode < MAX_CODES) {
      codeSize++;
      mask = 2 * mask + 1;
    }
    if (code === clear + 1 || code >= nextCode) {
      state = code === clear + 1 ? ENDED : INVALID;
      break;
    }

    const from: usize = load<u32>(8 * code, strings);
    length = load<i32>(8 * code, strings + 4);
    copy16(output, from);
    for (let i = 16; i < length; i += 16) copy16(output + i, from + i);
    // The newest string ends with its own first index, which has only now been written.
    if (from + length > output) store<u8>(output + length - 1, load<u8>(from));
    output += length;
  }
  bitNow = bit;
  outputNow = output;
  codeSizeNow = codeSize;
  nextCodeNow = nextCode;
  lastLength = length;
  return state;
}

function copy16(to: usize, from: usize): void {
  if (ASC_FEATURE_SIMD) v128.store(to, v128.load(from));
  else memory.copy(to, from, 16);
}
