import { bytes, little, noise } from './pictures.js';

function subBlocks(data) {
  const blocks = [];
  for (let at = 0; at < data.length; at += 255) {
    blocks.push([Math.min(255, data.length - at)], data.slice(at, at + 255));
  }
  return Buffer.concat([...blocks, [0]].map((block) => Buffer.from(block)));
}

export function lzw(indices, minCodeSize) {
  const clear = 1 << minCodeSize;
  const out = [];
  const table = new Map();
  let [pending, pendingBits] = [0, 0];
  function put(code) {
    pending |= code << pendingBits;
    for (pendingBits += Math.min(12, 32 - Math.clz32(clear + 1 + table.size)); pendingBits >= 8; pendingBits -= 8) {
      out.push(pending & 0xff);
      pending >>>= 8;
    }
  }
  put(clear);
  let prefix = indices[0];
  for (const index of indices.slice(1)) {
    const longer = table.get(prefix * 256 + index);
    if (longer === undefined) put(prefix);
    if (longer === undefined && clear + 2 + table.size < 4096) table.set(prefix * 256 + index, clear + 2 + table.size);
    prefix = longer ?? index;
  }
  put(prefix);
  table.set(-1, 0);
  put(clear + 1);
  return bytes([minCodeSize], subBlocks([...out, pending]));
}

const rowOrder = (height) =>
  [
    [0, 8],
    [4, 8],
    [2, 4],
    [1, 2],
  ].flatMap(([first, step]) => [...Array(height).keys()].filter((y) => y % step === first));

/** A frame of 16 colours: its block, and the RGBA that it stands for. Index 0 may be transparent. */
export function gifFrame({
  x = 0,
  y = 0,
  width,
  height,
  seed = 1,
  dispose = 'keep',
  transparent = false,
  interlaced = false,
  duration = 40,
  data,
}) {
  const palette = noise(48, seed);
  const indices = [...noise(width * height, seed, 2 + (seed % 15))];
  const stored = interlaced
    ? rowOrder(height).flatMap((row) => indices.slice(row * width, (row + 1) * width))
    : indices;
  const flags = ({ keep: 1, clear: 2, restore: 3 }[dispose] << 2) | Number(transparent);
  return {
    block: bytes(
      [0x21, 0xf9, 4, flags, ...little(duration / 10, 2), 0, 0],
      [0x2c, ...[x, y, width, height].flatMap((value) => little(value, 2)), 0x83 | (interlaced ? 0x40 : 0)],
      palette,
      data ?? lzw(stored, 4),
    ),
    rgba: indices.flatMap((index) => [
      ...palette.subarray(3 * index, 3 * index + 3),
      transparent && index === 0 ? 0 : 255,
    ]),
  };
}

/** `repeats` is the stored loop count. */
export function gif({ width, height, frames = [{ width, height }], repeats }) {
  const looping = repeats === undefined ? [] : bytes([0x21, 0xff, 11], 'NETSCAPE2.0', [3, 1], little(repeats, 2), [0]);
  return Buffer.concat([
    bytes('GIF89a', little(width, 2), little(height, 2), [0, 0, 0], looping),
    ...frames.map((frame) => gifFrame(frame).block),
    bytes(';'),
  ]);
}

/** `count` frames that each fill the canvas. */
export const flipBook = (count, { width = 16, height = 12, repeats, duration } = {}) =>
  gif({
    width,
    height,
    repeats,
    frames: Array.from({ length: count }, (_, seed) => ({ width, height, seed, duration })),
  });

/** Megabytes of frames: far more than a producer reads ahead. */
export function longGif(count = 600) {
  const size = { width: 120, height: 100 };
  const [empty, one] = [[], [size]].map((frames) => gif({ ...size, frames }));
  return Buffer.concat([
    empty.subarray(0, -1),
    ...Array(count).fill(one.subarray(empty.length - 1, -1)),
    empty.subarray(-1),
  ]);
}
