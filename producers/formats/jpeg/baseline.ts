import { mapAhead } from '../../../src/async/map-ahead.js';
import { TimeSlice } from '../../../src/async/time-slice.js';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { type ImageEvent, pixelsEvent, warning } from '../../../src/protocol/events.js';
import { CALLS_IN_FLIGHT, decodeWithSharp, type SharpRequest } from '../../sharp.js';
import { encodeHeader, type Header } from './header.js';
import type { ScanLayout } from './layout.js';
import { divide, type Piece, rectOfPiece, stitch, type Tile, tileOf } from './piece.js';
import { type Run, ScanWalker } from './scan-walker.js';
import { writeScan } from './scan-writer.js';

/** A sharp call costs about 1 ms, and 6 ms with a profile, so pieces grow to these sizes. */
const BAND_PIXELS = 1 << 20;
const PROFILED_BAND_PIXELS = 1 << 21;
const MIN_FULL_BAND_ROWS = 4;
/** libvips' buffers grow with the width, and its cache holds those of many calls, so a wide band goes in tiles. */
const WIDEST_BAND = 8192;
const TILE_WIDTH = 2048;
const TILE_PIXELS = 450_000;
/** How long finished rows wait for more before they go as a smaller band. */
const PATIENCE_MS = 10;

/** Consecutive MCU rows, from row `first`. */
interface Band {
  first: number;
  rows: Run[][];
}

/** Cuts the scan into small JPEG files as it arrives, and has sharp decode a few at a time. */
export async function* decodeBands(
  reader: ByteReader,
  header: Header,
  layout: ScanLayout,
  request: SharpRequest,
): AsyncGenerator<ImageEvent> {
  const { width } = header.frame;
  const { tiles, piecePixels, inFlight } = planOf(header);
  const stretches = divide(layout.across, tiles);
  const bandRows = Math.max(MIN_FULL_BAND_ROWS, Math.ceil((tiles * piecePixels) / (width * layout.down.mcuSize)));
  const walker = new ScanWalker(
    reader,
    layout,
    header.restartInterval,
    stretches.flatMap(({ first, end }) => [first, end]),
  );

  async function* pieces(): AsyncGenerator<Piece & { runs: Run[] }> {
    for await (const { first, rows } of gatherBands(reader, walker, layout, bandRows)) {
      const all = rows.flat();
      for (const columns of stretches) {
        const runs = all.filter(({ column }) => column >= columns.first && column < columns.end);
        yield { columns, rows: { first, end: first + rows.length }, runs };
      }
    }
  }

  const decoded = mapAhead(pieces(), inFlight, async (piece) => {
    const size = rectOfPiece(layout, piece);
    const file = writeScan(encodeHeader(header, size, layout.overrides), piece.runs, layout.blocks);
    return tileOf(await decodeWithSharp(file, { ...request, size }), layout, piece);
  });
  const row: Tile[] = [];
  for await (const tile of decoded) {
    if (row.push(tile) < tiles) continue;
    for (const band of stitch(row.splice(0), width)) yield pixelsEvent(band);
  }
  if (walker.hasSpareBytes) yield warning('The JPEG has stray bytes in its scan');
}

function planOf({ frame, hasProfile }: Header): { tiles: number; piecePixels: number; inFlight: number } {
  if (hasProfile) return { tiles: 1, piecePixels: PROFILED_BAND_PIXELS, inFlight: CALLS_IN_FLIGHT };
  if (frame.width <= WIDEST_BAND) return { tiles: 1, piecePixels: BAND_PIXELS, inFlight: CALLS_IN_FLIGHT };
  return { tiles: Math.ceil(frame.width / TILE_WIDTH), piecePixels: TILE_PIXELS, inFlight: 2 };
}

async function* gatherBands(
  reader: ByteReader,
  walker: ScanWalker,
  layout: ScanLayout,
  fullRows: number,
): AsyncGenerator<Band> {
  const slice = new TimeSlice();
  let rows: Run[][] = [];
  let walked = 0;
  let fresh = 0;
  let due = 0;
  // The first band is short, so that the first pixels come soon and the other cores have work.
  let wanted = Math.ceil(fullRows / 4);

  function cut(): Band {
    const band = { first: walked - rows.length, rows };
    rows = layout.down.blends ? rows.slice(-1) : [];
    fresh = 0;
    wanted = fullRows;
    due = performance.now() + PATIENCE_MS;
    return band;
  }

  try {
    while (walked < layout.down.mcus) {
      const row = walker.nextRow();
      if (row) {
        rows.push(row);
        walked++;
        // One row alone would leave the next band starting at the top again.
        if (++fresh >= wanted && rows.length > 1) yield cut();
        if (slice.spent) await slice.renew();
      } else if (fresh > 0 && rows.length > 1 && (await reader.stalls(Math.max(0, due - performance.now())))) {
        yield cut();
      } else {
        await walker.awaitBytes();
      }
    }
  } catch (error) {
    if (fresh > 0) yield cut();
    throw error;
  }
  if (fresh > 0) yield cut();
}
