import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { viewOf } from '../../../src/bytes/bytes.js';
import { Marker } from '../../../src/containers/jpeg.js';
import { corrupt, type ImageError, unless } from '../../../src/protocol/errors.js';
import { type ImageEvent, warning } from '../../../src/protocol/events.js';
import type { ScanState } from './decoder/decoder.js';
import { MISSING_END, readSegment, readUntilMarker } from './markers.js';
import type { ScanPlan } from './plan.js';
import { eventsOf, type Streaming } from './streaming.js';

const DNL_BYTES = 6;

/** A file whose one scan has the whole image, in flat memory. The rows before a fault come before its error. */
export async function* decodeBaseline(
  reader: ByteReader,
  scan: ScanPlan,
  streaming: Streaming,
): AsyncGenerator<ImageEvent> {
  const { decoder, plan } = streaming;
  const damaged = ({ rows, fault }: ScanState): ImageError =>
    corrupt(`The JPEG is damaged near row ${rows * plan.mcu.height}: ${fault}`);

  await decoder.call('beginScan', scan, true);
  const { state, lines } = yield* readScan(reader, streaming);
  // What lacks only some of its last row, or has all the rows that a DNL marker gives, is shown (§B.2.5).
  const isMeant =
    state.fault === 'its data ends early' && (state.rowsLeft === 1 || lines <= state.rows * plan.mcu.height);
  if (state.fault) yield* eventsOf(decoder.stream(isMeant ? 'fillUp' : 'salvage'));
  if (state.fault && !isMeant) throw damaged(state);
  if (state.hasStrayBytes) yield warning('The JPEG has stray bytes in its scan');
  if (state.fault) yield warning("The JPEG's data ends before the height in its header");
  yield* readTrailer(reader);
}

/** `lines` is the height that a DNL marker after the scan gives. */
async function* readScan(
  reader: ByteReader,
  { decoder, pace }: Streaming,
): AsyncGenerator<ImageEvent, { state: ScanState; lines: number }> {
  try {
    for await (const bytes of readUntilMarker(reader, pace)) {
      const state = yield* eventsOf(decoder.stream('push', bytes));
      pace.note(state);
      if (state.fault || state.rowsLeft === 0) return { state, lines: Infinity };
    }
  } catch (error) {
    // The source has ended or failed. If the image is whole all the same, the trailer meets that again.
    const state = yield* eventsOf(decoder.stream('endScan'));
    if (state.fault !== 'its data ends early') return { state, lines: Infinity };
    yield* eventsOf(decoder.stream('salvage'));
    throw error;
  }
  const state = yield* eventsOf(decoder.stream('endScan'));
  const hasDnl = state.fault && reader.peek(2)[1] === Marker.DNL;
  return { state, lines: hasDnl ? viewOf(await reader.lookAhead(DNL_BYTES)).getUint16(4) : Infinity };
}

/** All pixels are out, so what browsers would still show is only a warning. */
async function* readTrailer(reader: ByteReader): AsyncGenerator<ImageEvent> {
  try {
    for (let marker = 0; marker !== Marker.EOI; ) ({ marker } = await readSegment(reader));
  } catch (error) {
    unless('TRUNCATED', 'CORRUPT')(error);
    yield warning(MISSING_END);
  }
}
