import type { Raster } from '../../pixels/raster.js';
import { Endianness } from './color-contracts.js';
import type { BitmapData } from './contracts.js';
import { planesOf } from './layout.js';

export function rasterOf({ data, layout }: BitmapData): Raster {
  const { colorSpace, planeStride, scanLines, scanLineBytes, scanLineStride, isMsbFirst } = layout;
  const { count, bits } = planesOf(colorSpace, planeStride !== 0);
  return {
    packing: { bitsPerPixel: bits, msbFirst: isMsbFirst, bigEndian: colorSpace.getEndianness() === Endianness.BIG },
    planes: count,
    row(y, plane) {
      const start = offsetOf(plane, count, planeStride) + offsetOf(y, scanLines, scanLineStride);
      return data.subarray(start, start + scanLineBytes);
    },
  };
}

function offsetOf(index: number, count: number, stride: number): number {
  return (stride < 0 ? index - (count - 1) : index) * stride;
}
