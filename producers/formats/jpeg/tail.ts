import { END_OF_IMAGE, RESTART_MARKERS } from '../../../src/containers/jpeg.js';
import { unless } from '../../../src/protocol/errors.js';
import type { BaselineScan } from './layout.js';
import { restartCycles } from './markers.js';
import { ScanWalker } from './scan-walker.js';

/** libvips looks for warnings before each strip of 8 reduced rows, so it misses those of up to 80 stored rows. */
const TAIL_ROWS = 128;
const LEAST_TAIL_BYTES = 64 * 1024;

/**
 * Whether the last rows of a scan that is at hand are sound, which sharp does not tell. A walk that starts anywhere
 * soon falls into step with the codes. It cannot count the MCUs then, but it sees whether the last one is whole.
 */
export function endsWhole({ header, layout }: BaselineScan, rest: Uint8Array, scanBytes: number): boolean {
  const tailBytes = Math.max(LEAST_TAIL_BYTES, Math.ceil((scanBytes * TAIL_ROWS) / header.frame.height));
  const { from, mcusBefore } = startOf(rest.subarray(0, Math.max(0, scanBytes - tailBytes)), header.restartInterval);
  const missing = layout.across.mcus * layout.down.mcus - (mcusBefore ?? 0);
  const tail = rest.subarray(from, scanBytes + END_OF_IMAGE.length);
  const walker = new ScanWalker(header, layout, [], { rows: 1, bytes: 0, keptRows: 0 });
  try {
    for (let at = 0; !walker.endedEarly && walker.mcus < missing; walker.forget(walker.rows)) {
      at += walker.walk(tail.subarray(at), walker.rows + 1);
    }
    return mcusBefore === undefined ? walker.restsOnPadding : walker.mcus >= missing;
  } catch (error) {
    unless('CORRUPT')(error);
    return false;
  } finally {
    walker.close();
  }
}

/** Where a walk can start that is to take in all that follows `head`. */
function startOf(head: Uint8Array, restartInterval: number): { from: number; mcusBefore?: number } {
  if (head.length > 0 && restartInterval === 0) return { from: head.length };
  const cycles = [...restartCycles(head)];
  return { from: cycles.at(-1) ?? 0, mcusBefore: cycles.length * RESTART_MARKERS * restartInterval };
}
