import type { Rect } from './geometry.js';
import { type Packing, packRow, unpackRow } from './packing.js';

/** Rows of pixel values in memory: what a bitmap, an XImage and a BMP have in common. */
export interface Raster {
  /** Of one plane. */
  packing: Packing;
  /** Each plane has the next higher bits of a value. */
  planes: number;
  row(y: number, plane: number): Uint8Array;
}

/** The caller has checked `rect`. */
export function readValues(raster: Raster, { x, y, width, height }: Rect): Uint32Array {
  const { packing, planes } = raster;
  const values = new Uint32Array(width * height);
  const part = new Uint32Array(planes > 1 ? width : 0);
  for (let row = 0; row < height; row++) {
    const line = values.subarray(row * width, (row + 1) * width);
    unpackRow(raster.row(y + row, 0), x, packing, line);
    for (let plane = 1; plane < planes; plane++) {
      unpackRow(raster.row(y + row, plane), x, packing, part);
      for (let i = 0; i < width; i++) line[i] |= part[i] << (plane * packing.bitsPerPixel);
    }
  }
  return values;
}

export function writeValues(raster: Raster, { x, y, width, height }: Rect, values: Uint32Array): void {
  const { packing, planes } = raster;
  const part = new Uint32Array(planes > 1 ? width : 0);
  for (let row = 0; row < height; row++) {
    const line = values.subarray(row * width, (row + 1) * width);
    packRow(raster.row(y + row, 0), x, packing, line);
    for (let plane = 1; plane < planes; plane++) {
      for (let i = 0; i < width; i++) part[i] = line[i] >>> (plane * packing.bitsPerPixel);
      packRow(raster.row(y + row, plane), x, packing, part);
    }
  }
}
