import { mapAhead } from '../../../src/async/map-ahead.js';
import { TimeSlice } from '../../../src/async/time-slice.js';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { slicePixels } from '../../../src/pixels/pixels.js';
import { type ImageEvent, pixelsEvent, warning } from '../../../src/protocol/events.js';
import { CALLS_IN_FLIGHT, decodeWithSharp, type SharpRequest } from '../../sharp.js';
import { encodeHeader, type Header } from './header.js';
import type { ScanLayout } from './layout.js';
import { type Run, ScanWalker } from './scan-walker.js';
import { writeScan } from './scan-writer.js';

/** A sharp call costs about 1 ms, and 6 ms with a profile, so bands grow to these sizes. */
const BAND_PIXELS = 1 << 20;
const PROFILED_BAND_PIXELS = 1 << 21;
const MIN_FULL_BAND_ROWS = 8;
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
  const { width, height } = header.frame;
  const { mcuHeight, mcuRows, blendsRows } = layout;
  const walker = new ScanWalker(reader, layout, header.restartInterval);
  const bandPixels = header.hasProfile ? PROFILED_BAND_PIXELS : BAND_PIXELS;
  const bandRows = Math.max(MIN_FULL_BAND_ROWS, Math.ceil(bandPixels / (width * mcuHeight)));

  yield* mapAhead(gatherBands(reader, walker, layout, bandRows), CALLS_IN_FLIGHT, async ({ first, rows }) => {
    const end = first + rows.length;
    const top = first * mcuHeight;
    const size = { width, height: Math.min(height, end * mcuHeight) - top };
    const file = writeScan(encodeHeader(header, size.height, layout.overrides), rows.flat(), layout.blocks);
    const pixels = await decodeWithSharp(file, { ...request, size });

    // Where bands overlap by an MCU row, each is right in the half of it that lies further from its own edge.
    const margin = blendsRows ? mcuHeight / 2 : 0;
    const from = first > 0 ? margin : 0;
    const to = size.height - (end < mcuRows ? margin : 0);
    return pixelsEvent(slicePixels({ ...pixels, y: top }, { x: 0, y: top + from, width, height: to - from }));
  });
  if (walker.hasSpareBytes) yield warning('The JPEG has stray bytes in its scan');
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
    rows = layout.blendsRows ? rows.slice(-1) : [];
    fresh = 0;
    wanted = fullRows;
    due = performance.now() + PATIENCE_MS;
    return band;
  }

  try {
    while (walked < layout.mcuRows) {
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
