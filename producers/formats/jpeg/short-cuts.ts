// For a baseline scan that is at hand. They trust the decoder to notice damage, and consume nothing unless they
// succeed, so that the bands can find what is wrong and save the rows before it.

import { TimeSlice } from '../../../src/async/time-slice.js';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { concat } from '../../../src/bytes/bytes.js';
import { END_OF_IMAGE, RESTART_MARKERS } from '../../../src/containers/jpeg.js';
import type { Size } from '../../../src/pixels/geometry.js';
import { slicePixels } from '../../../src/pixels/pixels.js';
import { corrupt, unless } from '../../../src/protocol/errors.js';
import type { ImageEvent, WarningEvent } from '../../../src/protocol/events.js';
import type { Reduction } from '../../format.js';
import { decodeWithSharp } from '../../sharp.js';
import { bandEvents } from '../whole-file.js';
import { encodeHeader } from './header.js';
import type { BaselineScan } from './layout.js';
import { restartCycles, searchable } from './markers.js';
import type { Piece, Tile } from './piece.js';
import { PieceDecoder } from './piece.js';
import type { ShortCut } from './plan.js';
import { ScanWalker } from './scan-walker.js';
import { endsWhole } from './tail.js';

/** The lower half starts only after the walk, so the upper one is larger. */
const WALKED_SHARE = 0.56;

export async function takeShortCut(
  shortCut: ShortCut,
  reader: ByteReader,
  scan: BaselineScan,
  fit: Reduction | undefined,
): Promise<ImageEvent[] | undefined> {
  const scanBytes = searchable(reader.peek()).indexOf(END_OF_IMAGE);
  if (scanBytes < 0 || !endsWhole(scan, reader.peek(), scanBytes)) return undefined;
  return shortCut === 'halves' ? decodeInHalves(reader, scan) : decodeInOneCall(reader, scan, scanBytes, fit);
}

async function decodeInOneCall(
  reader: ByteReader,
  { header, request }: BaselineScan,
  scanBytes: number,
  fit: Reduction | undefined,
): Promise<ImageEvent[] | undefined> {
  const rest = reader.peek();
  // Beside a thumbnail's decode, a copy of the file is no small cost.
  const isInOnePiece = header.strayBytes === 0 && header.stored.length === reader.position + rest.length;
  const file = isInOnePiece ? header.stored : [...encodeHeader(header), rest.subarray(0, scanBytes), END_OF_IMAGE];
  const pixels = await decodeWithSharp(file, { ...request, fit, strict: true }).catch(unless('CORRUPT'));
  if (!pixels) return undefined;
  reader.take(scanBytes);
  return [...bandEvents(pixels)];
}

/** Two calls on two idle cores. */
async function decodeInHalves(reader: ByteReader, scan: BaselineScan): Promise<ImageEvent[] | undefined> {
  const { header, layout, request } = scan;
  const decoder = new PieceDecoder(layout, 1, { ...request, strict: true });
  const [columns] = decoder.across.divide(1);
  const { mcus: rows, shared } = decoder.down;
  const restartRow = restartRowOf(scan);
  const first = restartRow ?? Math.floor(rows * WALKED_SHARE);
  const upper = { columns, rows: { first: 0, end: first + shared } };
  const lower = { columns, rows: { first, end: rows } };
  const rest = reader.peek();

  async function decodeLower(): Promise<Tile & Omit<LowerHalf, 'file'>> {
    const size = { width: header.frame.width, height: header.frame.height - first * layout.down.mcuSize };
    const { file, ...facts } = restartRow
      ? fromRestart(scan, rest, first, size)
      : await fromWalk(scan, rest, lower, size);
    return { ...(await decoder.decode(lower, () => file)), ...facts };
  }
  const halves = await Promise.all([
    // The decoder stops at the height in the header, so the upper half needs no cut, and starts at once.
    decoder.decode(upper, (size) => concat([...encodeHeader(header, size), rest])),
    decodeLower(),
  ]).catch(unless('CORRUPT'));
  if (!halves) return undefined;
  reader.take(halves[1].scanBytes);
  return [...halves.flatMap(({ pixels, final }) => [...bandEvents(slicePixels(pixels, final))]), ...halves[1].warnings];
}

interface LowerHalf {
  file: Uint8Array;
  /** The length of the whole scan. */
  scanBytes: number;
  warnings: WarningEvent[];
}

/** A row near the middle after which the restart markers count from 0 again, as a file of its own needs. */
function restartRowOf({ header, layout: { across, down } }: BaselineScan): number | undefined {
  for (let row = Math.floor(0.46 * down.mcus); header.restartInterval > 0 && row < 0.62 * down.mcus; row++) {
    if ((row * across.mcus) % (RESTART_MARKERS * header.restartInterval) === 0) return row;
  }
  return undefined;
}

function fromRestart({ header, layout }: BaselineScan, rest: Uint8Array, row: number, size: Size): LowerHalf {
  const cycle = (row * layout.across.mcus) / header.restartInterval / RESTART_MARKERS;
  const from = [...restartCycles(rest)].at(cycle - 1);
  if (from === undefined) throw corrupt('A restart marker is missing');
  const scanBytes = searchable(rest).indexOf(END_OF_IMAGE, from);
  if (scanBytes < 0) throw corrupt('The scan has no end');
  return {
    file: concat([...encodeHeader(header, size), rest.subarray(from, scanBytes), END_OF_IMAGE]),
    scanBytes,
    warnings: [],
  };
}

async function fromWalk(
  { header, layout, request }: BaselineScan,
  rest: Uint8Array,
  piece: Piece,
  size: Size,
): Promise<LowerHalf> {
  const { first, end } = piece.rows;
  // Restart markers have to be taken out. Without any, only the first row is coded again, and needs the walk.
  const goal = header.restartInterval > 0 ? end : first + 1;
  const walker = new ScanWalker(header, layout, [piece.columns], { rows: end, bytes: rest.length, keptRows: 0 });
  let scanBytes = 0;
  try {
    for (const slice = new TimeSlice(); walker.rows < goal; await (slice.spent && slice.renew())) {
      request.signal.throwIfAborted();
      const taken = walker.walk(rest.subarray(scanBytes), goal);
      if (walker.endedEarly || (taken === 0 && walker.rows < goal)) throw corrupt('The scan has no end');
      scanBytes += taken;
      if (walker.rows < first) walker.forget(first);
    }
    if (goal < end) scanBytes += walker.skim(rest.subarray(scanBytes));
    return { file: walker.fileOf(piece, size), scanBytes, warnings: walker.warnings };
  } finally {
    walker.close();
  }
}
