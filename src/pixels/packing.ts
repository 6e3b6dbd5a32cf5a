/** How pixel values lie in a row of bytes. */
export interface Packing {
  /** 1, 2, 4, 8, 16, 24 or 32. */
  bitsPerPixel: number;
  /** Below 8 bits: the leftmost pixel is in the high bits of its byte. */
  msbFirst: boolean;
  /** Above 8 bits: a pixel's high byte comes first. */
  bigEndian: boolean;
  /** Below 8 bits: the bytes in each group of this many (2 or 4) lie in reverse order, as X11's can. */
  reversedUnit?: number;
}

export type PixelValues = Uint8Array | Uint16Array | Uint32Array;

export function packedBytes(pixels: number, bitsPerPixel: number): number {
  return Math.ceil((pixels * bitsPerPixel) / 8);
}

export function alignUp(value: number, alignment: number): number {
  return Math.ceil(value / alignment) * alignment;
}

/** Fills `values` with the pixels of `row` from column `x` on. */
export function unpackRow(
  row: Uint8Array,
  x: number,
  { bitsPerPixel, msbFirst, bigEndian, reversedUnit = 1 }: Packing,
  values: PixelValues,
): void {
  const { length } = values;
  if (bitsPerPixel < 8) {
    const mask = (1 << bitsPerPixel) - 1;
    const flip = msbFirst ? 8 - bitsPerPixel : 0;
    for (let i = 0, bit = x * bitsPerPixel; i < length; i++, bit += bitsPerPixel) {
      values[i] = (row[(bit >>> 3) ^ (reversedUnit - 1)] >>> ((bit & 7) ^ flip)) & mask;
    }
    return;
  }
  const size = bitsPerPixel / 8;
  const bytes = row.subarray(x * size, (x + length) * size);
  if (size === 1) {
    values.set(bytes);
  } else if (size === values.BYTES_PER_ELEMENT && !bigEndian) {
    new Uint8Array(values.buffer, values.byteOffset, values.byteLength).set(bytes);
  } else {
    const [low, step] = bigEndian ? [size - 1, -1] : [0, 1];
    for (let i = 0, at = low; i < length; i++, at += size) {
      let value = bytes[at] | (bytes[at + step] << 8);
      if (size > 2) value |= bytes[at + 2 * step] << 16;
      values[i] = size > 3 ? value | (bytes[at + 3 * step] << 24) : value;
    }
  }
}

/** Writes `values` into `row` from column `x` on. Each keeps its low bits, and the neighbours stay as they are. */
export function packRow(
  row: Uint8Array,
  x: number,
  { bitsPerPixel, msbFirst, bigEndian, reversedUnit = 1 }: Packing,
  values: PixelValues,
): void {
  const { length } = values;
  if (bitsPerPixel < 8) {
    const mask = (1 << bitsPerPixel) - 1;
    const flip = msbFirst ? 8 - bitsPerPixel : 0;
    for (let i = 0, bit = x * bitsPerPixel; i < length; i++, bit += bitsPerPixel) {
      const shift = (bit & 7) ^ flip;
      const at = (bit >>> 3) ^ (reversedUnit - 1);
      row[at] = (row[at] & ~(mask << shift)) | ((values[i] & mask) << shift);
    }
    return;
  }
  const size = bitsPerPixel / 8;
  const bytes = row.subarray(x * size, (x + length) * size);
  if (size === 1) {
    bytes.set(values);
  } else if (size === values.BYTES_PER_ELEMENT && !bigEndian) {
    bytes.set(new Uint8Array(values.buffer, values.byteOffset, values.byteLength));
  } else {
    const [low, step] = bigEndian ? [size - 1, -1] : [0, 1];
    for (let i = 0, at = low; i < length; i++, at += size) {
      bytes[at] = values[i];
      bytes[at + step] = values[i] >>> 8;
      if (size > 2) bytes[at + 2 * step] = values[i] >>> 16;
      if (size > 3) bytes[at + 3 * step] = values[i] >>> 24;
    }
  }
}
