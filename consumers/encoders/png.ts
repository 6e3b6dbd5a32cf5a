import { finished } from 'node:stream/promises';
import { constants, crc32, createDeflate } from 'node:zlib';
import { concat } from '../../src/bytes/bytes.js';
import { PngEncoder } from '../../src/containers/png.js';
import { paintAll } from '../../src/pixels/canvas.js';
import { rowsPerBand } from '../../src/pixels/geometry.js';
import type { Pixels } from '../../src/pixels/pixels.js';
import { recycle } from '../../src/pixels/recycle.js';
import { corrupt } from '../../src/protocol/errors.js';
import type { Encoder, Subject } from './encoder.js';
import { metadataChunks } from './metadata/png.js';
import { evenBands } from './rows.js';
import { finish, given, inBytes, load } from './sharp.js';

const HEADER_BYTES = 33;
/** Even a small image goes out in this many bands, of at least this many rows. */
const LEAST = { bands: 8, rows: 16 };

export const pngEncoder: Encoder = {
  name: 'png',
  extensions: ['.png'],
  maxSide: 2 ** 31 - 1,
  efforts: [1, 10],
  encodeStill(subject, rows) {
    const { progressive, quality, effort, palette = (quality ?? effort) !== undefined } = subject.options;
    return progressive || palette ? encodeWhole(subject, rows) : encodeRows(subject, rows);
  },
};

/** It keeps 16 bits. */
export async function* encodeRows(subject: Subject, parts: AsyncIterable<Pixels>): AsyncGenerator<Uint8Array> {
  const { init } = subject;
  const rows = Math.min(rowsPerBand(init.width), Math.max(LEAST.rows, Math.ceil(init.height / LEAST.bands)));
  const deflate = createDeflate({ flush: constants.Z_SYNC_FLUSH, chunkSize: 256 * 1024 });
  const deflated: Uint8Array[] = [];
  deflate.on('data', (bytes: Uint8Array) => deflated.push(bytes));
  let png: PngEncoder | undefined;
  try {
    for await (const band of evenBands(init, rows, parts)) {
      if (!png) {
        const { colorType, hasAlpha } = init.info;
        png = new PngEncoder(
          init,
          { gray: colorType === 'gray', alpha: hasAlpha, deep: band.encoding === 'rgba16' },
          crc32,
        );
        yield concat([png.start(), ...metadataChunks(png, subject)]);
      }
      const lines = png.scanlines(band);
      await new Promise<void>((resolve, reject) =>
        deflate.write(lines, (error) => (error ? reject(error) : resolve())),
      );
      recycle(lines);
      yield png.chunk('IDAT', ...deflated.splice(0));
    }
    if (!png) throw corrupt('The producer ended without pixels');
    await finished(deflate.end());
    yield concat([png.chunk('IDAT', ...deflated), png.end()]);
  } finally {
    deflate.destroy();
  }
}

/** A palette and passes need the whole picture, and are sharp's work. */
async function* encodeWhole(subject: Subject, rows: AsyncIterable<Pixels>): AsyncGenerator<Uint8Array> {
  const image = load(inBytes(await paintAll(subject.init, rows)));
  const file = await finish(image.png(given(subject.options, 'progressive', 'palette', 'quality', 'effort')), subject);
  const png = new PngEncoder(subject.init, { gray: false, alpha: true, deep: false }, crc32);
  yield concat([file.subarray(0, HEADER_BYTES), ...metadataChunks(png, subject), file.subarray(HEADER_BYTES)]);
}
