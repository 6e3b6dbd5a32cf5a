// What the kernel is to do, as plain values. Where there is no plan, sharp decodes the file.

import type { Size } from '../../../src/pixels/geometry.js';
import { areaOf, wholeOf } from '../../../src/pixels/geometry.js';
import type { Scaling } from '../../../src/scaling/scaling.js';
import type { Conversion } from '../conversion.js';
import type { Frame, Header, Scan } from './header.js';

/** §B.2.3 */
const MOST_BLOCKS_IN_MCU = 10;
/** The kernel has 2 GiB of addresses, and a progressive file takes two bytes for each sample. */
const MOST_PROGRESSIVE_SAMPLES = 900e6;
/** From each of these reductions on, so many frequencies of a block alias no more than sharp's own shrinking does. */
const KEPT_FROM = [
  { ratio: 9, kept: 1 },
  { ratio: 5, kept: 2 },
  { ratio: 3, kept: 4 },
];
export const BLOCK_SIDE = 8;

/** Each coefficient's frequencies across and down, in zigzag order (figure A.6). */
export const ZIGZAG = Array.from({ length: 2 * BLOCK_SIDE - 1 }, (_, diagonal) =>
  Array.from({ length: diagonal + 1 }, (_, i) =>
    diagonal % 2 ? { u: diagonal - i, v: i } : { u: i, v: diagonal - i },
  ),
)
  .flat()
  .filter(({ u, v }) => u < BLOCK_SIDE && v < BLOCK_SIDE);

export interface ComponentPlan {
  /** Blocks across and down in an MCU. */
  h: number;
  v: number;
  /** How many of the lowest frequencies are kept, which is also the size that a block comes out in. */
  kept: Size;
}

export interface Plan {
  stored: Size;
  /** The stored size or a smaller one, and the part of the image that it shows. */
  size: Scaling;
  /** The pixels of an MCU. */
  mcu: Size;
  progressive: boolean;
  hasChroma: boolean;
  components: ComponentPlan[];
}

/** What becomes of the rows. */
export interface Finish {
  /** The most pixels in a band. */
  bandPixels: number;
  conversion?: Conversion;
}

export interface ScanPlan extends Pick<Scan, 'firstCoefficient' | 'lastCoefficient' | 'bitsBefore' | 'bitsLeft'> {
  /** Each has the Huffman tables that the scan uses. */
  components: { index: number; quantizers: Uint16Array; dcTable?: Uint8Array; acTable?: Uint8Array }[];
  restartInterval: number;
}

/** The kernel takes Huffman-coded files that are progressive or have one scan, in any sampling that libjpeg takes. */
export function isForKernel(header: Header): boolean {
  const { frame, scan } = header;
  const { components, progressive } = frame;
  const [factors, mcu] = [factorsOf(frame), mcuOf(frame)];
  const isOrdered = progressive
    ? new Set(components.map(({ id }) => id)).size === components.length
    : scan.components.length === components.length;
  const blocks = factors.reduce((sum, { h, v }) => sum + h * v, 0);
  return (
    frame.precision === 8 &&
    !frame.arithmetic &&
    !frame.lossless &&
    [1, 3, 4].includes(components.length) &&
    isOrdered &&
    blocks <= MOST_BLOCKS_IN_MCU &&
    factors.every(({ h, v }) => mcu.width % (BLOCK_SIDE * h) === 0 && mcu.height % (BLOCK_SIDE * v) === 0) &&
    (!progressive || (areaOf(frame) * blocks * BLOCK_SIDE ** 2) / areaOf(mcu) <= MOST_PROGRESSIVE_SAMPLES) &&
    planScan(header, scan) !== undefined
  );
}

export function planOf({ frame, hasChroma }: Header, scaling: Scaling | undefined): Plan {
  const stored = { width: frame.width, height: frame.height };
  const size = scaling ?? { ...stored, window: wholeOf(stored) };
  const mcu = mcuOf(frame);
  const components = factorsOf(frame).map(({ h, v }) => ({
    h,
    v,
    kept: {
      width: keptFor(size.window.width / size.width, mcu.width / BLOCK_SIDE / h),
      height: keptFor(size.window.height / size.height, mcu.height / BLOCK_SIDE / v),
    },
  }));
  return { stored, size, mcu, progressive: frame.progressive, hasChroma, components };
}

/** A subsampled component keeps more, and so comes out about as large as the others. */
function keptFor(reduction: number, subsampling: number): number {
  const kept = KEPT_FROM.find(({ ratio }) => reduction >= ratio)?.kept ?? BLOCK_SIDE;
  return Math.min(BLOCK_SIDE, kept * 2 ** Math.floor(Math.log2(subsampling)));
}

export function keeps({ kept }: ComponentPlan, coefficient: number): boolean {
  return ZIGZAG[coefficient].u < kept.width && ZIGZAG[coefficient].v < kept.height;
}

/** `undefined` if a table is missing or invalid, or the components are not the frame's, in its order. */
export function planScan({ frame, tables }: Header, scan: Scan): ScanPlan | undefined {
  const { firstCoefficient, lastCoefficient, bitsBefore, bitsLeft } = scan;
  const usesDc = !frame.progressive || (firstCoefficient === 0 && bitsBefore === 0);
  const usesAc = !frame.progressive || firstCoefficient > 0;
  const components: ScanPlan['components'] = [];
  for (const component of scan.components) {
    const previous = components.at(-1)?.index ?? -1;
    const index = frame.components.findIndex(({ id }, i) => i > previous && id === component.id);
    const quantizers = tables.quantizers[frame.components[index]?.quantizationTable];
    const dcTable = usesDc ? tables.dcTable(component.dcTable) : undefined;
    const acTable = usesAc ? tables.acTable(component.acTable) : undefined;
    if (!tables.areSound || !quantizers || (usesDc && !dcTable) || (usesAc && !acTable)) return undefined;
    components.push({ index, quantizers, dcTable, acTable });
  }
  const { restartInterval } = tables;
  return { components, firstCoefficient, lastCoefficient, bitsBefore, bitsLeft, restartInterval };
}

/** A lone component has one block in an MCU, whatever its sampling factors say (§A.2.2). */
function factorsOf({ components }: Frame): { h: number; v: number }[] {
  return components.length > 1 ? components : [{ h: 1, v: 1 }];
}

function mcuOf(frame: Frame): Size {
  const factors = factorsOf(frame);
  return {
    width: BLOCK_SIDE * Math.max(...factors.map(({ h }) => h)),
    height: BLOCK_SIDE * Math.max(...factors.map(({ v }) => v)),
  };
}
