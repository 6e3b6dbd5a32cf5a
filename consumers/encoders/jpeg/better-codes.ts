import { prepended } from '../../../src/async/prepended.js';
import { encodeSegment, Marker } from '../../../src/containers/jpeg.js';
import { threads } from '../../../src/threads/pool.js';
import type { CodedBand } from './band.js';
import { readTable, type Table, tableBytes } from './huffman.js';
import { recoding } from './recoder.js';

/** The tables go before the first band, which alone is no safe guide to them. So this much is held back. */
const HELD_BYTES = 64 * 1024;
/** A picture whose first band has less blank area than this is taken for a photo, and costs nothing more. */
const LEAST_BLANK_SHARE = 1 / 5;
/** What the standard's codes take for a block like the one before it, with no detail (tables K.3 to K.6). */
const BLANK_BITS = { luma: 6, bothChromas: 8 };
const PROBES = 256;
/** The class and number of each table, in the recoder's order. */
const TABLE_IDS = [0x00, 0x10, 0x01, 0x11];
const TABLE_ID_AT = 4;

/** The standard's codes suit photos, and take nearly three times the bits that blank paper needs. */
export async function* withBetterCodes(
  bands: AsyncGenerator<CodedBand>,
  count: number,
  pixels: number,
): AsyncGenerator<CodedBand> {
  try {
    const first = await bands.next();
    if (first.done) return;
    const all = prepended(first.value, bands);
    yield* blankShareOf(first.value) < LEAST_BLANK_SHARE ? all : recoded(first.value, all, count, pixels);
  } finally {
    await bands.return(undefined);
  }
}

async function* recoded(
  { segments, lumaBlocks }: CodedBand,
  bands: AsyncIterable<CodedBand>,
  count: number,
  pixels: number,
): AsyncGenerator<CodedBand> {
  const recoder = await threads.open(recoding, [tablesIn(segments), lumaBlocks], { pixels });
  try {
    const held: CodedBand[] = [];
    let [seen, seenBytes, isChosen] = [0, 0, false];
    let tables: Table[] | undefined;
    for await (const band of bands) {
      held.push(band);
      if (!isChosen) {
        await recoder.call('count', band.scan, band.mcus);
        seenBytes += band.scan.length;
        if (++seen < count && seenBytes < HELD_BYTES) continue;
        tables = await recoder.call('chooseTables', seen === count);
        isChosen = true;
      }
      for (const next of held.splice(0)) {
        if (!tables) yield next;
        else
          yield {
            ...next,
            segments: withTables(segments, tables),
            scan: await recoder.call('recode', next.scan, next.mcus),
          };
      }
    }
  } finally {
    recoder.close();
  }
}

/** Blank MCUs all have the same bits, so a run of them shows as bytes that repeat, and nothing need be decoded. */
function blankShareOf({ scan, mcus, lumaBlocks }: CodedBand): number {
  const mcuBits = BLANK_BITS.luma * lumaBlocks + BLANK_BITS.bothChromas;
  // The bits are even in number, so four MCUs take whole bytes.
  const period = mcuBits / 2;
  let repeats = 0;
  for (let probe = 0; probe < PROBES; probe++) {
    const at = Math.floor((probe * (scan.length - period - 2)) / PROBES);
    if (scan[at] === scan[at + period] && scan[at + 1] === scan[at + period + 1]) repeats++;
  }
  return ((repeats / PROBES) * 8 * scan.length) / mcuBits / mcus;
}

/** sharp gives each table a segment of its own. */
function tablesIn(segments: Uint8Array[]): Table[] {
  return TABLE_IDS.flatMap((id) =>
    segments.filter((segment) => segment[1] === Marker.DHT && segment[TABLE_ID_AT] === id),
  ).map((segment) => readTable(segment.subarray(TABLE_ID_AT + 1)));
}

function withTables(segments: Uint8Array[], tables: Table[]): Uint8Array[] {
  const body = tables.flatMap((table, i) => [TABLE_IDS[i], ...tableBytes(table)]);
  return [...segments.filter((segment) => segment[1] !== Marker.DHT), encodeSegment(Marker.DHT, body)];
}
