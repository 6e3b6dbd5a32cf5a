import { viewOf } from '../../../src/bytes/bytes.js';
import { END_OF_IMAGE, isFrameHeader, Marker, START_OF_IMAGE } from '../../../src/containers/jpeg.js';

/** Offsets in a frame header (§B.2.2). */
export const FRAME = { height: 5, width: 7, lumaSampling: 11 };

/** A file of sharp's, taken apart. */
export interface CodedBand {
  /** Those before the first scan's header. */
  segments: Uint8Array[];
  scanHeader: Uint8Array;
  scan: Uint8Array;
  mcus: number;
  /** In one MCU. */
  lumaBlocks: number;
}

export function parseBand(file: Uint8Array): CodedBand {
  const endOf = (at: number): number => at + 2 + viewOf(file).getUint16(at + 2);
  const segments: Uint8Array[] = [];
  let [frameAt, at] = [0, START_OF_IMAGE.length];
  for (; file[at + 1] !== Marker.SOS; at = endOf(at)) {
    if (isFrameHeader(file[at + 1])) frameAt = at;
    segments.push(file.subarray(at, endOf(at)));
  }
  const sampling = file[frameAt + FRAME.lumaSampling];
  const [across, down] = [sampling >>> 4, sampling & 15];
  const mcusAlong = (side: number, blocks: number): number =>
    Math.ceil(viewOf(file).getUint16(frameAt + side) / 8 / blocks);
  return {
    segments,
    scanHeader: file.subarray(at, endOf(at)),
    scan: file.subarray(endOf(at), -END_OF_IMAGE.length),
    mcus: mcusAlong(FRAME.width, across) * mcusAlong(FRAME.height, down),
    lumaBlocks: across * down,
  };
}
