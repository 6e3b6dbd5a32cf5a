// For a baseline scan that is at hand. They trust the decoder to notice damage, and consume nothing unless they
// succeed, so that the bands can find what is wrong and save the rows before it.

import { TimeSlice } from '../../../src/async/time-slice.js';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { concat } from '../../../src/bytes/bytes.js';
import { END_OF_IMAGE } from '../../../src/containers/jpeg.js';
import { slicePixels } from '../../../src/pixels/pixels.js';
import { recycle } from '../../../src/pixels/recycle.js';
import { corrupt, unless } from '../../../src/protocol/errors.js';
import type { ImageEvent } from '../../../src/protocol/events.js';
import type { Reduction } from '../../format.js';
import { decodeWithSharp } from '../../sharp.js';
import { bandEvents } from '../whole-file.js';
import { encodeHeader } from './header.js';
import type { BaselineScan } from './layout.js';
import { searchable } from './markers.js';
import type { Piece, Tile } from './piece.js';
import { PieceDecoder } from './piece.js';
import { ScanWalker } from './scan-walker.js';

/** The lower half starts only after the walk, so the upper one is larger. A profile makes the walk matter less. */
const UPPER_SHARE = { plain: 0.56, profiled: 0.52 };

export async function decodeInOneCall(
  reader: ByteReader,
  { header, request }: BaselineScan,
  fit: Reduction | undefined,
): Promise<ImageEvent[] | undefined> {
  const rest = reader.peek();
  const scanBytes = searchable(rest).indexOf(END_OF_IMAGE);
  if (scanBytes < 0) return undefined;
  // Beside a thumbnail's decode, a copy of the file is no small cost.
  const isInOnePiece = header.strayBytes === 0 && header.stored.length === reader.position + rest.length;
  const file = isInOnePiece
    ? header.stored
    : concat([...encodeHeader(header), rest.subarray(0, scanBytes), END_OF_IMAGE]);
  const pixels = await decodeWithSharp(file, { ...request, fit, strict: true }).catch(unless('CORRUPT'));
  if (!isInOnePiece) recycle(file);
  if (!pixels) return undefined;
  reader.take(scanBytes);
  return [...bandEvents(pixels)];
}

/** Two calls on two idle cores. */
export async function decodeInHalves(
  reader: ByteReader,
  { header, layout, request }: BaselineScan,
): Promise<ImageEvent[] | undefined> {
  const decoder = new PieceDecoder(layout, 1, { ...request, strict: true });
  const [columns] = decoder.across.divide(1);
  const { mcus: rows, shared } = decoder.down;
  const first = Math.floor(rows * UPPER_SHARE[header.hasProfile ? 'profiled' : 'plain']);
  const rest = reader.peek();
  let walked = 0;
  const warnings: ImageEvent[] = [];

  async function decodeLower(piece: Piece): Promise<Tile> {
    const walker = new ScanWalker(header, layout, [columns], { rows, bytes: rest.length, keptRows: 0 });
    try {
      // Restart markers have to be taken out. Without any, only the first row is coded again, and needs the walk.
      const goal = header.restartInterval > 0 ? rows : first + 1;
      for (const slice = new TimeSlice(); walker.rows < goal; await (slice.spent && slice.renew())) {
        request.signal.throwIfAborted();
        const taken = walker.walk(rest.subarray(walked), goal);
        if (taken === 0 && walker.rows < goal) throw corrupt('The scan has no end');
        walked += taken;
        if (walker.rows < first) walker.forget(first);
      }
      if (goal < rows) walked += walker.skim(rest.subarray(walked));
      warnings.push(...walker.warnings);
      return decoder.decode(piece, (size) => walker.fileOf(piece, size));
    } finally {
      walker.close();
    }
  }

  const halves = await Promise.all([
    // The decoder stops at the height in the header, so the upper half needs no cut, and starts at once.
    decoder.decode({ columns, rows: { first: 0, end: first + shared } }, (size) =>
      concat([...encodeHeader(header, size), rest]),
    ),
    decodeLower({ columns, rows: { first, end: rows } }),
  ]).catch(unless('CORRUPT'));
  if (!halves) return undefined;
  reader.take(walked);
  return [...halves.flatMap(({ pixels, final }) => [...bandEvents(slicePixels(pixels, final))]), ...warnings];
}
