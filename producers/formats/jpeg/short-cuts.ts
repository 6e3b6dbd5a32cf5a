// For a baseline scan that is at hand. They trust the decoder to notice damage, and consume nothing unless they
// succeed, so that the bands can find what is wrong and save the rows before it.

import { ignore } from '../../../src/async/promises.js';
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
  const rest = reader.peek();
  const scanBytes = searchable(rest).indexOf(END_OF_IMAGE);
  if (scanBytes < 0) return undefined;
  const decoding =
    shortCut === 'halves' ? decodeInHalves(scan, rest, scanBytes) : decodeInOneCall(scan, reader, scanBytes, fit);
  const decoded = await decoding.catch(unless('CORRUPT'));
  if (!decoded) return undefined;
  reader.take(decoded.scanBytes);
  return decoded.events;
}

/** The result of a short cut's last call. The tail is checked while sharp is at work on it. */
async function withSoundTail<T>(call: Promise<T>, scan: BaselineScan, rest: Uint8Array, scanBytes: number): Promise<T> {
  call.catch(ignore);
  if (!endsWhole(scan, rest, scanBytes)) throw corrupt('The scan ends early');
  return call;
}

interface Decoded {
  events: ImageEvent[];
  scanBytes: number;
}

async function decodeInOneCall(
  scan: BaselineScan,
  reader: ByteReader,
  scanBytes: number,
  fit: Reduction | undefined,
): Promise<Decoded> {
  const { header, request } = scan;
  // Beside a thumbnail's decode, a copy of the file is no small cost.
  const isInOnePiece = header.strayBytes === 0 && header.stored.length === reader.position + reader.buffered;
  const file = isInOnePiece ? header.stored : [...encodeHeader(header), reader.peek(scanBytes), END_OF_IMAGE];
  const call = decodeWithSharp(file, { ...request, fit, strict: true });
  const pixels = await withSoundTail(call, scan, reader.peek(), scanBytes);
  return { events: [...bandEvents(pixels)], scanBytes };
}

/** Two calls on two idle cores. */
async function decodeInHalves(scan: BaselineScan, rest: Uint8Array, endAt: number): Promise<Decoded> {
  const { header, layout, request } = scan;
  const decoder = new PieceDecoder(layout, 1, { ...request, strict: true });
  const [columns] = decoder.across.divide(1);
  const { mcus: rows, shared } = decoder.down;
  const restartRow = restartRowOf(scan);
  const first = restartRow ?? Math.floor(rows * WALKED_SHARE);
  const upper = { columns, rows: { first: 0, end: first + shared } };
  const lower = { columns, rows: { first, end: rows } };

  async function decodeLower(): Promise<Tile & Omit<LowerHalf, 'file'>> {
    const size = { width: header.frame.width, height: header.frame.height - first * layout.down.mcuSize };
    const { file, ...facts } = restartRow
      ? fromRestart(scan, rest, first, size)
      : await fromWalk(scan, rest, lower, size);
    return {
      ...(await withSoundTail(
        decoder.decode(lower, () => file),
        scan,
        rest,
        endAt,
      )),
      ...facts,
    };
  }
  const halves = await Promise.all([
    // The decoder stops at the height in the header, so the upper half needs no cut, and starts at once.
    decoder.decode(upper, (size) => concat([...encodeHeader(header, size), rest])),
    decodeLower(),
  ]);
  const { scanBytes, warnings } = halves[1];
  const bands = halves.flatMap(({ pixels, final }) => [...bandEvents(slicePixels(pixels, final))]);
  return { events: [...bands, ...warnings], scanBytes };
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
