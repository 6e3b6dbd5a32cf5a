import { IllegalArgumentException } from '../../connection/exceptions.js';
import { type Packing, packedBytes, packRow, unpackRow } from '../../pixels/packing.js';
import { Endianness, type XIntegerBitmapColorSpace } from './color-contracts.js';

/** Outside a bitmap, each pixel takes whole bytes. */
function loosePacking(space: XIntegerBitmapColorSpace): Packing {
  return {
    bitsPerPixel: 8 * bytesPerColor(space),
    msbFirst: false,
    bigEndian: space.getEndianness() === Endianness.BIG,
  };
}

export function bytesPerColor(space: XIntegerBitmapColorSpace): number {
  return packedBytes(1, space.getBitsPerPixel());
}

export function valuesToBytes(values: Uint32Array, space: XIntegerBitmapColorSpace): Uint8Array {
  const bytes = new Uint8Array(values.length * bytesPerColor(space));
  packRow(bytes, 0, loosePacking(space), values);
  return bytes;
}

export function bytesToValues(bytes: Uint8Array, space: XIntegerBitmapColorSpace): Uint32Array {
  const size = bytesPerColor(space);
  if (bytes.length % size !== 0) {
    throw new IllegalArgumentException(`${bytes.length} bytes are no whole number of ${size}-byte colours`, space, 0);
  }
  const values = new Uint32Array(bytes.length / size);
  unpackRow(bytes, 0, loosePacking(space), values);
  return values;
}

/** The mask of each component in a pixel value. */
export function componentMasks(bitCounts: readonly number[]): number[] {
  let shift = 0;
  return bitCounts.map((bits) => {
    shift += bits;
    return 2 ** shift - 2 ** (shift - bits);
  });
}
