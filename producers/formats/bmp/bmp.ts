import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { spells, viewOf } from '../../../src/bytes/bytes.js';
import { ColorModel } from '../../../src/pixels/color-model.js';
import { rowsPerBand } from '../../../src/pixels/geometry.js';
import { alignUp, packedBytes, unpackRow } from '../../../src/pixels/packing.js';
import { copyPixels, OPAQUE_BLACK, padPalette } from '../../../src/pixels/pixels.js';
import { completeInfo, type ImageEvent, pixelsEvent, warning } from '../../../src/protocol/events.js';
import type { DecodeContext, ImageFormat } from '../../format.js';
import { FILE_HEADER_BYTES, HEADER_SIZES, type Header, readHeader } from './header.js';
import { RunLengthRows, SKIPPED } from './run-length.js';

/** The rows of a BMP in the order of the file. */
interface Rows {
  /** Fills `values` with the next row. False until `wanted` bytes are buffered. */
  next(values: Uint32Array): boolean;
  readonly wanted: number;
  /** Consumes what belongs to the image after its last pixel. */
  finish(): Promise<void>;
}

export const bmpFormat: ImageFormat = {
  name: 'bmp',
  matches: (head) =>
    spells(head, 'BM') &&
    head.length >= FILE_HEADER_BYTES + 4 &&
    HEADER_SIZES.includes(viewOf(head).getUint32(FILE_HEADER_BYTES, true)),
  decode,
};

async function* decode(reader: ByteReader, context: DecodeContext): AsyncGenerator<ImageEvent> {
  const header = await readHeader(reader, context);
  const { width, height, bottomUp, bitsPerPixel, palette, masks } = header;
  const indexed = palette.length > 0;
  const info = completeInfo({
    format: 'bmp',
    colorType: indexed ? 'palette' : 'rgb',
    hasAlpha: !indexed && masks[3] !== 0,
    bitDepth: indexed ? bitsPerPixel : bitsPerPixel === 16 ? 5 : 8,
    topDown: !bottomUp && !header.runLength,
  });
  yield { type: 'init', width, height, info };
  if (header.hasProfile) yield warning('The colour profile of a BMP follows its pixels, and is not applied');

  const rows = header.runLength ? new RunLengthRows(reader, header) : plainRows(reader, header);
  const model = new ColorModel(palette, masks);
  const withHoles = new ColorModel([...padPalette(palette), OPAQUE_BLACK], masks);
  const values = new Uint32Array(width * Math.min(height, rowsPerBand(width)));
  for (let done = 0; done < height; ) {
    // A bottom-up band fills from its end.
    const room = Math.min(height - done, values.length / width);
    let count = 0;
    while (
      count < room &&
      rows.next(values.subarray((bottomUp ? room - 1 - count : count) * width).subarray(0, width))
    ) {
      count++;
    }
    if (count === 0) {
      await reader.lookAhead(rows.wanted);
      continue;
    }
    const start = bottomUp ? (room - count) * width : 0;
    const band = values.subarray(start, start + count * width);
    const rect = { x: 0, y: bottomUp ? height - done - count : done, width, height: count };
    const pixels = (header.runLength && band.includes(SKIPPED) ? withHoles : model).interpret(rect, band);
    yield pixelsEvent(pixels.data.buffer === values.buffer ? copyPixels(pixels) : pixels);
    done += count;
  }
  await rows.finish();
}

/** A row is padded to four bytes, which are skipped before the next: some writers leave out those of the last. */
function plainRows(reader: ByteReader, { width, bitsPerPixel }: Header): Rows {
  const packing = { bitsPerPixel, msbFirst: true, bigEndian: false };
  const rowBytes = packedBytes(width, bitsPerPixel);
  let padding = 0;
  return {
    get wanted() {
      return padding + rowBytes;
    },
    next(values) {
      if (reader.buffered < padding + rowBytes) return false;
      unpackRow(reader.take(padding + rowBytes).subarray(padding), 0, packing, values);
      padding = alignUp(rowBytes, 4) - rowBytes;
      return true;
    },
    async finish() {
      await reader.request(padding);
      reader.take(padding);
    },
  };
}
