import { mapAhead } from '../../../src/async/map-ahead.js';
import { TimeSlice } from '../../../src/async/time-slice.js';
import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { viewOf } from '../../../src/bytes/bytes.js';
import { Marker } from '../../../src/containers/jpeg.js';
import type { ImageEvent, WarningEvent } from '../../../src/protocol/events.js';
import { pixelsEvent } from '../../../src/protocol/events.js';
import { linger } from '../gather.js';
import type { Axis, BaselineScan } from './layout.js';
import type { Piece, Stretch, Tile } from './piece.js';
import { type CutAxis, type PieceDecoder, stitch } from './piece.js';
import type { BandPlan } from './plan.js';
import { ScanWalker } from './scan-walker.js';

const MIN_FULL_BAND_ROWS = 4;
/** A band ends early when its bytes come to this. */
const BAND_BYTES = 4 << 20;
/** Bytes are walked in batches of up to this, which is a millisecond or two. */
const WALK_BYTES = 192 * 1024;
/** Towards the end a band takes this share of what is left, so that little remains to do after the last byte. */
const SHARE_OF_REST = 0.75;

/** Cuts the scan into small JPEG files as it arrives, and has sharp decode a few at a time. */
export async function* decodeBands(
  reader: ByteReader,
  { header, layout, init }: BaselineScan,
  decoder: PieceDecoder,
  plan: BandPlan,
): AsyncGenerator<ImageEvent> {
  const stretches = decoder.across.divide(plan.tiles);
  const { shared } = decoder.down;
  const fullRows = Math.max(MIN_FULL_BAND_ROWS + shared, Math.ceil(plan.pixels / (init.width * layout.down.mcuSize)));
  const walker = new ScanWalker(header, layout, stretches, { rows: 2 * fullRows, bytes: BAND_BYTES, keptRows: shared });
  const warnings: WarningEvent[] = [];

  async function* pieces(): AsyncGenerator<Piece> {
    try {
      for await (const rows of gatherBands(reader, walker, layout.down, decoder.down, fullRows, plan)) {
        for (const columns of stretches) yield { rows, columns };
      }
      warnings.push(...walker.warnings);
    } finally {
      walker.close();
    }
  }

  const decode = (piece: Piece): Promise<Tile> => decoder.decode(piece, (size) => walker.fileOf(piece, size));
  const row: Tile[] = [];
  for await (const tile of mapAhead(pieces(), plan.inFlight, decode)) {
    if (row.push(tile) < plan.tiles) continue;
    for (const band of stitch(row.splice(0), decoder.size.width)) yield pixelsEvent(band);
  }
  yield* warnings;
}

/** Walks the scan's `stored` rows, and yields the rows of each band while the walker holds them. */
async function* gatherBands(
  reader: ByteReader,
  walker: ScanWalker,
  stored: Axis,
  down: CutAxis,
  fullRows: number,
  { patienceMs, firstShare }: BandPlan,
): AsyncGenerator<Stretch> {
  const slice = new TimeSlice();
  /** The rows that earlier bands have had. */
  let done = 0;
  let due = performance.now() + patienceMs.first;
  const walked = (): number => Math.min(walker.rows, down.mcus);
  const canCut = (): boolean => walked() > done && (walked() > down.shared || walked() === down.mcus);

  function* cut(end = walked()): Generator<Stretch> {
    if (!canCut()) return;
    yield { first: Math.max(0, done - down.shared), end };
    done = end;
    walker.forget(done - down.shared);
    due = performance.now() + patienceMs.later;
  }

  /** What lacks only some of its last row, or has all the rows that a DNL marker gives, is shown (§B.2.5). */
  async function* endEarly(): AsyncGenerator<Stretch> {
    const lines = reader.peek(2)[1] === Marker.DNL ? viewOf(await reader.lookAhead(6)).getUint16(4) : Infinity;
    const isMeant = walker.rows === stored.mcus - 1 || lines <= walker.rows * stored.mcuSize;
    if (!isMeant) throw walker.damaged('its data ends early');
    walker.acceptEnd();
    while (done < down.mcus) yield* cut(Math.min(down.mcus, done + 2 * fullRows));
  }

  try {
    while (walker.rows < stored.mcus) {
      const goal = endOfBand(done, stored.mcus, fullRows, down.shared, firstShare);
      reader.take(walker.walk(reader.peek(), goal));
      if (walker.endedEarly) return yield* endEarly();
      // A lone 0xff says nothing until its second byte is here.
      const needed = reader.peek(1)[0] === 0xff ? 2 : 1;
      if (walker.rows === goal || (walker.heldBytes > BAND_BYTES && canCut())) yield* cut();
      else if (reader.buffered >= needed) await (slice.spent && slice.renew());
      else if (canCut() && performance.now() >= due && (await reader.stalls(0))) yield* cut();
      else {
        await linger(reader, WALK_BYTES, due - performance.now());
        if (!canCut() || reader.complete) await reader.lookAhead(needed);
      }
    }
  } catch (error) {
    yield* cut();
    throw error;
  }
}

function endOfBand(start: number, rows: number, fullRows: number, shared: number, firstShare: number): number {
  const least = Math.max(shared + 1, Math.ceil(fullRows / 6));
  const wanted = Math.min(fullRows * (start === 0 ? firstShare : 1), (rows - start) * SHARE_OF_REST);
  const end = start + Math.max(least, Math.ceil(wanted));
  return end + least / 2 > rows ? rows : end;
}
