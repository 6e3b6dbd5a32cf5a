import { encodeSegment, Marker } from '../../../src/containers/jpeg.js';
import type { InitEvent } from '../../../src/protocol/events.js';
import type { SharpRequest } from '../../sharp.js';
import type { Header } from './header.js';
import type { Code } from './huffman.js';
import { assignCodes, type DcCoder, dcCoder } from './huffman.js';

const MAX_BLOCKS_IN_MCU = 10;

export interface Block {
  component: number;
  dc: DcCoder;
  ac: Code[];
}

/** The MCUs along one side of the image. */
export interface Axis {
  pixels: number;
  mcus: number;
  mcuSize: number;
  /** Whether a pixel's chroma is interpolated from the neighbouring MCUs. */
  blends: boolean;
}

/** How a baseline scan is built of MCUs (§A.2). */
export interface ScanLayout {
  /** The blocks of one MCU, in order. */
  blocks: Block[];
  across: Axis;
  down: Axis;
  /** Segments that turn restarts off and give the DC tables every category. */
  overrides: Uint8Array[];
}

/** Whether one Huffman-coded sequential scan holds the whole image. */
function isSingleScan({ frame, scan }: Header): boolean {
  const sequential = frame.segment.marker === Marker.SOF0 || frame.segment.marker === Marker.SOF1;
  return sequential && scan.components.length === frame.components.length;
}

/** `undefined` for a progressive file, and for the rare scan that cannot be cut into bands. */
export function layOutScan(header: Header): ScanLayout | undefined {
  if (!isSingleScan(header)) return undefined;
  const { frame, scan, huffmanTables } = header;
  // A scan of one component has one block in an MCU, whatever its sampling factors say.
  const components = frame.components.length > 1 ? frame.components : [{ ...frame.components[0], h: 1, v: 1 }];
  const dcCoders = new Map<number, DcCoder | undefined>();
  const acCodings = new Map<number, Code[] | undefined>();
  const overrides = [encodeSegment(Marker.DRI, [0, 0])];
  const blocks: Block[] = [];
  for (const [component, { id, dcTable, acTable }] of scan.components.entries()) {
    const [dcCodes, acCodes] = [huffmanTables.get(dcTable), huffmanTables.get(acTable)];
    if (!dcCodes || !acCodes || id !== components[component].id || component > 3) return undefined;
    const dc = dcCoders.get(dcTable) ?? dcCoder(dcCodes);
    const ac = acCodings.get(acTable) ?? assignCodes(acCodes);
    if (!dc || !ac) return undefined;
    dcCoders.set(dcTable, dc);
    acCodings.set(acTable, ac);
    overrides.push(encodeSegment(Marker.DHT, [dcTable, ...dc.extended.counts, ...dc.extended.symbols]));
    for (let n = components[component].h * components[component].v; n > 0; n--) blocks.push({ component, dc, ac });
  }
  if (blocks.length > MAX_BLOCKS_IN_MCU) return undefined;

  const across = axisOf(
    frame.width,
    components.map(({ h }) => h),
  );
  const down = axisOf(
    frame.height,
    components.map(({ v }) => v),
  );
  return { blocks, overrides, across, down };
}

function axisOf(pixels: number, samplingFactors: number[]): Axis {
  const mcuSize = 8 * Math.max(...samplingFactors);
  return {
    pixels,
    mcuSize,
    mcus: Math.ceil(pixels / mcuSize),
    blends: samplingFactors.some((factor) => 8 * factor < mcuSize),
  };
}

/** A file with one baseline scan, read up to that scan's data. */
export interface BaselineScan {
  header: Header;
  layout: ScanLayout;
  /** The header of the stored image. */
  init: InitEvent;
  request: SharpRequest;
}
