// Photoshop's image resources, and the IPTC datasets (IIM 4.2) that one of them holds.
import { bigEndian, concat, latin1, viewOf } from '../bytes/bytes.js';

/** What a JPEG puts before the resources in each APP13 segment. */
export const PHOTOSHOP_PREFIX = 'Photoshop 3.0\0';
export const ResourceId = { iptc: 0x0404, copyrightFlag: 0x040a, copyrightUrl: 0x040b } as const;
export const DATASET_MARKER = 0x1c;

const SHORTEST_RESOURCE_BYTES = 12;
const DATASET_HEADER_BYTES = 5;
/** In a length, it says that the other bits count the bytes of the real length. */
const EXTENDED = 0x8000;
/** Far beyond any real block. A dataset may be five bytes in the file, and is hundreds in memory. */
const MOST_DATASETS = 1 << 16;

export interface Resource {
  id: number;
  data: Uint8Array;
}

export interface Dataset {
  record: number;
  number: number;
  /** With its header. */
  bytes: Uint8Array;
}

/** Up to the first that is cut short. */
export function* resourcesIn(block: Uint8Array): Generator<Resource> {
  const view = viewOf(block);
  for (let at = 0; at + SHORTEST_RESOURCE_BYTES <= block.length; ) {
    // A signature, the id, and a counted name that is padded to an even length.
    const start = at + 6 + ((block[at + 6] + 2) & ~1) + 4;
    if (start > block.length) return;
    const length = view.getUint32(start - 4);
    if (start + length > block.length) return;
    yield { id: view.getUint16(at + 4), data: block.subarray(start, start + length) };
    at = start + length + (length & 1);
  }
}

export function encodeResource({ id, data }: Resource): Uint8Array {
  return concat([
    latin1('8BIM'),
    bigEndian(2, id, 0),
    bigEndian(4, data.length),
    data,
    new Uint8Array(data.length & 1),
  ]);
}

/** Up to the first that is cut short. */
export function* datasetsIn(iptc: Uint8Array): Generator<Dataset> {
  for (let at = 0, count = 0; count < MOST_DATASETS; count++) {
    if (iptc[at] !== DATASET_MARKER || at + DATASET_HEADER_BYTES > iptc.length) return;
    const stated = viewOf(iptc).getUint16(at + 3);
    const afterHeader = at + DATASET_HEADER_BYTES;
    const start = afterHeader + (stated & EXTENDED ? stated - EXTENDED : 0);
    const length =
      stated & EXTENDED ? iptc.subarray(afterHeader, start).reduce((sum, byte) => 256 * sum + byte, 0) : stated;
    if (start + length > iptc.length) return;
    yield { record: iptc[at + 1], number: iptc[at + 2], bytes: iptc.subarray(at, start + length) };
    at = start + length;
  }
}
