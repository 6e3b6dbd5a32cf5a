// Short cuts for a baseline scan that is at hand. They trust the decoder to notice damage, and consume nothing unless
// they succeed, so that the bands can find what is wrong and save the rows before it.
import { availableParallelism } from 'node:os';
import { codecQueue } from '../../../src/async/codec-queue.js';
import { ignore } from '../../../src/async/promises.js';
import { TimeSlice } from '../../../src/async/time-slice.js';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { prepareSource } from '../../../src/bytes/byte-source.js';
import { concat } from '../../../src/bytes/bytes.js';
import { SourceReader } from '../../../src/bytes/source-reader.js';
import { END_OF_IMAGE, Marker } from '../../../src/containers/jpeg.js';
import { areaOf } from '../../../src/pixels/geometry.js';
import { type Pixels, slicePixels } from '../../../src/pixels/pixels.js';
import { corrupt, unless } from '../../../src/protocol/errors.js';
import { NO_LIMITS } from '../../../src/protocol/limits.js';
import { decodeWithSharp, type SharpRequest } from '../../sharp.js';
import { encodeHeader, type Header } from './header.js';
import type { ScanLayout } from './layout.js';
import { findMarker, findRestarts } from './markers.js';
import { type Piece, rectOfPiece, tileOf } from './piece.js';
import { ScanWalker } from './scan-walker.js';
import { writeScan } from './scan-writer.js';

const ONE_CALL_BYTES = 32 << 20;
/** Both halves are in memory together. Restart markers spare the whole walk, which is worth more of it. */
const HALVES_PIXELS = { walked: 10e6, withRestarts: 17e6 };
/** The bytes are searched without a pause. */
const HALVES_BYTES = 8 << 20;
/** The lower half starts only after a walk to its first row, so without restart markers the upper one is larger. */
const WALKED_SHARE = 0.68;

export async function tryInOneCall(
  reader: ByteReader,
  header: Header,
  request: SharpRequest,
): Promise<Pixels[] | undefined> {
  if (!reader.complete || (reader.size ?? 0) > ONE_CALL_BYTES) return undefined;
  await reader.request(ONE_CALL_BYTES).catch(ignore);
  const { at, found } = findMarker(reader.peek());
  if (!found) return undefined;
  // Beside a thumbnail's decode, a copy of the file is no small cost.
  const end = reader.position + at + END_OF_IMAGE.length;
  const asStored = request.fit && header.strayBytes === 0 && header.stored[end - 1] === Marker.EOI;
  const file = asStored
    ? header.stored.subarray(0, end)
    : concat([...encodeHeader(header), reader.peek(at), END_OF_IMAGE]);
  const pixels = await decodeWithSharp(file, { ...request, strict: true }).catch(unless('CORRUPT'));
  if (pixels) reader.take(at);
  return pixels && [pixels];
}

/** Two calls on two idle cores, which spares most of the walk and of the garbage that bands cost. */
export async function tryInHalves(
  reader: ByteReader,
  header: Header,
  layout: ScanLayout,
  request: SharpRequest,
): Promise<Pixels[] | undefined> {
  const inMemory = reader.position + reader.buffered === reader.size && reader.buffered <= HALVES_BYTES;
  const small = areaOf(header.frame) <= HALVES_PIXELS[header.restartInterval > 0 ? 'withRestarts' : 'walked'];
  // With a profile most of the time goes to colours, which bands share out better.
  const suits = small && !header.hasProfile;
  const row = inMemory && suits && codecQueue.idle && availableParallelism() > 1 && dividingRow(header, layout);
  if (!row) return undefined;

  const { across, down } = layout;
  const columns = { first: 0, end: across.mcus };
  const upper = { columns, rows: { first: 0, end: row + Number(down.blends) } };
  const lower = { columns, rows: { first: row, end: down.mcus } };
  const headerOf = (piece: Piece, overrides?: Uint8Array[]): Uint8Array[] =>
    encodeHeader(header, rectOfPiece(layout, piece), overrides);
  async function decode(piece: Piece, file: Uint8Array): Promise<Pixels> {
    const decoded = await decodeWithSharp(file, { ...request, size: rectOfPiece(layout, piece), strict: true });
    const { pixels, final } = tileOf(decoded, layout, piece);
    return slicePixels(pixels, final);
  }

  const rest = reader.peek();
  let scanBytes = 0;
  async function lowerFile(): Promise<Uint8Array> {
    const { at, found } = findMarker(rest);
    if (!found) throw corrupt('The scan has no end');
    scanBytes = at;
    const scan = rest.subarray(0, at + END_OF_IMAGE.length);
    const { restartInterval } = header;
    if (restartInterval > 0) {
      return fromRestart(headerOf(lower), scan, (lower.rows.first * across.mcus) / restartInterval);
    }
    return fromRow(headerOf(lower, layout.overrides), scan, lower.rows.first, layout, request.signal);
  }

  // The decoder stops at the height in the header, so the upper half needs no cut, and starts at once.
  const halves = await Promise.all([
    decode(upper, concat([...headerOf(upper), rest])),
    lowerFile().then((file) => decode(lower, file)),
  ]).catch(unless('CORRUPT'));
  if (halves) reader.take(scanBytes);
  return halves;
}

/** The MCU row where the lower half starts. With restart markers, it starts with one. */
function dividingRow({ restartInterval }: Header, { across, down }: ScanLayout): number | undefined {
  for (let row = Math.floor(down.mcus * (restartInterval > 0 ? 0.5 : WALKED_SHARE)); row < 0.75 * down.mcus; row++) {
    if ((row * across.mcus) % (restartInterval || 1) === 0) return row < down.mcus - 1 ? row : undefined;
  }
  return undefined;
}

/** A file of the intervals after the first `skipped`, with their markers counted from 0 again. */
function fromRestart(header: Uint8Array[], scan: Uint8Array, skipped: number): Uint8Array {
  const restarts = findRestarts(scan);
  const inOrder = restarts.every((at, i) => scan[at + 1] === Marker.RST0 + (i % 8));
  if (restarts.length < skipped || !inOrder) throw corrupt('A restart marker is missing');
  const file = concat([...header, scan.subarray(restarts[skipped - 1] + 2)]);
  for (const [i, at] of restarts.slice(skipped).entries()) {
    file[file.length - scan.length + at + 1] = Marker.RST0 + (i % 8);
  }
  return file;
}

async function fromRow(
  header: Uint8Array[],
  scan: Uint8Array,
  row: number,
  layout: ScanLayout,
  signal: AbortSignal,
): Promise<Uint8Array> {
  const reader = new SourceReader(prepareSource(scan)(), NO_LIMITS, signal);
  const walker = new ScanWalker(reader, layout, 0);
  const slice = new TimeSlice();
  for (let walked = 0; walked < row; ) {
    if (walker.nextRow()) walked++;
    else await walker.awaitBytes();
    if (slice.spent) await slice.renew();
  }
  // The first row is walked too, as its first MCU is coded again.
  const runs = [...(walker.nextRow() ?? []), ...walker.rest()];
  await slice.renew();
  return writeScan(header, runs, layout.blocks);
}
