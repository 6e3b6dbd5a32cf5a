import { bytes, little, random } from './pictures.js';

const COMPRESSION = { none: 0, rle8: 1, rle4: 2, masks: 3 };

/** A BMP around `data`, which is the rows or the codes as they are stored. */
export function bmpFile({
  width,
  height,
  bits,
  data,
  header = 40,
  palette = [],
  masks,
  compression = masks ? 'masks' : 'none',
  topDown,
}) {
  const core = header === 12;
  const fields = core
    ? bytes(little(12, 4), little(width, 2), little(height, 2), little(1, 2), little(bits, 2))
    : bytes(
        ...[header, width, topDown ? -height : height].map((value) => little(value, 4)),
        little(1, 2),
        little(bits, 2),
        ...[COMPRESSION[compression] ?? compression, data.length, 0, 0, palette.length, 0].map((value) =>
          little(value, 4),
        ),
        ...(masks ?? []).slice(0, header === 40 ? 3 : 4).map((mask) => little(mask, 4)),
      );
  const entries = palette.map(([red, green, blue]) => [blue, green, red, 0].slice(0, core ? 3 : 4));
  const head = bytes(fields, Buffer.alloc(Math.max(0, header - fields.length)), ...entries);
  return bytes('BM', little(14 + head.length + data.length, 4), [0, 0, 0, 0], little(14 + head.length, 4), head, data);
}

export const BMP_KINDS = [
  ...[1, 4, 8, 24].map((bits) => ({ bits, header: 12 })),
  ...[1, 2, 4, 8, 16, 24, 32].map((bits) => ({ bits })),
  { bits: 8, compression: 'rle8' },
  { bits: 4, compression: 'rle4', header: 108 },
  { bits: 16, masks: [0xf800, 0x07e0, 0x001f] },
  { bits: 16, masks: [0x0f00, 0x00f0, 0x000f, 0xf000], header: 56 },
  { bits: 32, masks: [0xff, 0xff00, 0xff0000, 0xff000000], header: 124 },
  { bits: 32, masks: [0x3ff00000, 0xffc00, 0x3ff], header: 108 },
];

/** A BMP of random pixels, and what they are in RGBA. */
export function bmp({ width, height, seed = 1, ...kind }) {
  const { bits, header, compression } = kind;
  const topDown = kind.topDown && header !== 12 && !compression;
  const next = random(seed);
  const palette = Array.from({ length: bits <= 8 ? 2 ** bits : 0 }, () => [next(256), next(256), next(256)]);
  const masks = kind.masks ?? (bits === 16 ? [0x7c00, 0x3e0, 0x1f] : [0xff0000, 0xff00, 0xff]);
  const level = (value, mask) => (mask ? Math.round((((value & mask) >>> 0) / mask) * 255) : 255);
  const rows = Array.from({ length: height }, () => Array.from({ length: width }, () => next(2 ** bits)));
  const rgba = rows
    .flat()
    .flatMap((value) => (bits <= 8 ? [...palette[value], 255] : [0, 1, 2, 3].map((c) => level(value, masks[c]))));

  const stored = (topDown ? rows : rows.toReversed()).map((row) =>
    compression ? encodeRuns(row, bits, next) : pack(row, bits, 4),
  );
  const data = bytes(...stored, compression ? [0, 1] : []);
  return { file: bmpFile({ ...kind, width, height, topDown, palette, data }), rgba: Buffer.from(rgba) };
}

function pack(values, bits, alignment) {
  const packed = Buffer.alloc(Math.ceil((values.length * bits) / 8 / alignment) * alignment);
  for (const [i, value] of values.entries()) {
    if (bits >= 8) packed.writeUIntLE(value, (i * bits) / 8, bits / 8);
    else packed[(i * bits) >> 3] |= value << (8 - bits - ((i * bits) & 7));
  }
  return packed;
}

function encodeRuns(row, bits, next) {
  const codes = [];
  for (let x = 0; x < row.length; ) {
    const literal = row.slice(x, x + next(12));
    codes.push(literal.length >= 3 ? bytes([0, literal.length], pack(literal, bits, 2)) : [1, row[x] << (8 - bits)]);
    x += literal.length >= 3 ? literal.length : 1;
  }
  return bytes(...codes, [0, 0]);
}
