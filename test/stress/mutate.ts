import { crc32 } from 'node:zlib';
import { bytes, little, uint16, uint32 } from '../support/builders/pictures.js';

const EDGES = [0, 1, 2, 0x7f, 0x80, 0xff, 0x100, 0x7fff, 0xffff, 0xffffff, 0x7fffffff, 0xffffffff];

/** `file` with a few things wrong. `next(limit)` gives the random numbers. */
export function mutate(file, next) {
  let result = Buffer.from(file);
  for (let count = 1 + next(3); count > 0 && result.length > 0; count--) {
    // Most of the structure is near the start.
    const at = next(next(2) ? Math.min(result.length, 200) : result.length);
    const [head, span, edge] = [result.subarray(0, at), 1 + next(40), EDGES[next(EDGES.length)]];
    const overwrite = (part) => bytes(head, part, result.subarray(at + part.length));
    result = [
      () => overwrite([result[at] ^ (1 << next(8))]),
      () => overwrite([next(256)]),
      () => overwrite([[edge & 0xff], uint16(edge), uint32(edge), little(edge, 4)][next(4)]),
      () => overwrite(result.subarray(next(result.length)).subarray(0, span)),
      () => bytes(head, result.subarray(at + span)),
      () => bytes(head, result.subarray(at, at + span), result.subarray(at)),
      () => (next(3) ? overwrite([result[at] + 1]) : head),
    ][next(7)]();
  }
  return next(4) && result.includes('PNG') ? withRightChecksums(result) : result;
}

/** Otherwise few changes to a PNG would get past its checksums. */
function withRightChecksums(png) {
  for (let at = 8; at + 12 <= png.length; ) {
    const end = at + 8 + png.readUInt32BE(at);
    if (end + 4 > png.length) break;
    png.writeUInt32BE(crc32(png.subarray(at + 4, end)), end);
    at = end + 4;
  }
  return png;
}
