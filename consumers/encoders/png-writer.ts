import type { Writable } from 'node:stream';
import { finished } from 'node:stream/promises';
import { constants, crc32, createDeflate } from 'node:zlib';
import { abortable } from '../../src/async/promises.js';
import { concat } from '../../src/bytes/bytes.js';
import { PngEncoder } from '../../src/containers/png-encoder.js';
import { paintAll } from '../../src/pixels/canvas.js';
import { isNeutral, isOpaque } from '../../src/pixels/inspect.js';
import { type Pixels, splitIntoBands } from '../../src/pixels/pixels.js';
import type { XImageProducer } from '../../src/protocol/contracts.js';
import { corrupt } from '../../src/protocol/errors.js';
import type { InitEvent } from '../../src/protocol/events.js';
import { withFirstFrame } from '../../src/protocol/iterate.js';
import { StreamWriter } from '../stream-writer.js';

/**
 * Writes the image, or the first frame, as a PNG, and ends `output`. It keeps 16 bits. A `topDown` image is encoded
 * as its rows come, in flat memory. After a failure `output` is left open, for the caller to end or destroy.
 */
export function writePng(producer: XImageProducer, output: Writable): Promise<void> {
  const writer = new StreamWriter(output);
  return withFirstFrame(producer, async (init, rectangles) => {
    if (init.info.topDown) return abortable(encode(init, rectangles, writer), writer.signal);
    const picture = await abortable(paintAll(init, rectangles), writer.signal);
    const colorType = init.info.colorType === 'gray' && isNeutral(picture) ? 'gray' : 'rgb';
    return encode({ ...init, info: { ...init.info, colorType, hasAlpha: !isOpaque(picture) } }, [picture], writer);
  });
}

async function encode(
  init: InitEvent,
  rows: AsyncIterable<Pixels> | Iterable<Pixels>,
  writer: StreamWriter,
): Promise<void> {
  const deflate = createDeflate({ flush: constants.Z_SYNC_FLUSH, chunkSize: 256 * 1024 });
  const deflater = new StreamWriter(deflate);
  const deflated: Uint8Array[] = [];
  deflate.on('data', (bytes: Uint8Array) => deflated.push(bytes));
  let png: PngEncoder | undefined;
  try {
    for await (const pixels of rows) {
      if (!png) {
        const { colorType, hasAlpha } = init.info;
        png = new PngEncoder(
          init,
          { gray: colorType === 'gray', alpha: hasAlpha, deep: pixels.encoding === 'rgba16' },
          crc32,
        );
        await writer.write(png.start());
      }
      for (const band of splitIntoBands(pixels)) {
        await deflater.write(png.scanlines(band));
        await writer.write(png.chunk('IDAT', concat(deflated.splice(0))));
      }
    }
    if (!png) throw corrupt('The producer ended without pixels');
    await finished(deflate.end());
    await writer.end(concat([png.chunk('IDAT', concat(deflated)), png.end()]));
  } finally {
    deflate.destroy();
  }
}
