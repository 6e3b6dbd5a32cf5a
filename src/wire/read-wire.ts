import type { ByteReader } from '../bytes/byte-reader.js';
import { spells, viewOf } from '../bytes/bytes.js';
import { areaOf, contains, describeRect, describeSize, rectOf, type Size } from '../pixels/geometry.js';
import { directPixels, type Pixels } from '../pixels/pixels.js';
import { corrupt, ImageError, isErrorCode, unsupported } from '../protocol/errors.js';
import { type ImageEvent, pixelsEvent, warning } from '../protocol/events.js';
import { enforce, type Limits } from '../protocol/limits.js';
import { addUp, inflate } from './compression.js';
import {
  decodeFrame,
  decodeInit,
  decodePixelsHead,
  decodeText,
  decodeWords,
  MAX_BODY_BYTES,
  MAX_RECORD_PIXELS,
  PIXEL_BYTES,
  PIXELS_HEAD_BYTES,
  RECORD_HEAD_BYTES,
  SIGNATURE,
  Tag,
  VERSION,
} from './records.js';

/** The events of a wire stream. Their order is left to `checked`; sizes are checked here, before they cost memory. */
export async function* readWire(reader: ByteReader, limits: Limits): AsyncGenerator<ImageEvent> {
  await readSignature(reader);
  let canvas: Size | undefined;
  let palette: Uint32Array | undefined;
  let painted = 0;
  let warningBytes = 0;
  for (;;) {
    const head = await reader.read(RECORD_HEAD_BYTES);
    const [tag, length] = [head[0], viewOf(head).getUint32(1)];
    if (tag === Tag.pixels) {
      const pixels = await readPixels(reader, length, canvas, palette);
      // A few compressed bytes can paint the same area again and again, with no frame in between.
      painted += areaOf(pixels);
      enforce(limits, 'maxTotalPixels', painted);
      yield pixelsEvent(pixels);
      continue;
    }
    if (length > MAX_BODY_BYTES) throw corrupt(`The wire stream has a record of ${length} bytes that is not pixels`);
    const body = await reader.read(length);
    switch (tag) {
      case Tag.init: {
        const init = decodeInit(body);
        canvas = init;
        yield init;
        break;
      }
      case Tag.palette:
        if (length === 0 || length > 1024 || length % 4 !== 0) {
          throw corrupt(`The wire stream has a palette of ${length} bytes`);
        }
        palette = decodeWords(body, length / 4);
        break;
      case Tag.pass:
        yield { type: 'pass', pass: decodeWords(body, 1)[0] };
        break;
      case Tag.frame:
        yield decodeFrame(body);
        break;
      case Tag.warning:
        warningBytes += RECORD_HEAD_BYTES + length;
        enforce(limits, 'maxMetadataBytes', warningBytes);
        yield warning(decodeText(body));
        break;
      case Tag.done:
        return;
      case Tag.error:
        throw errorOf(decodeText(body));
      default:
        throw corrupt(`The wire stream has a record of the unknown kind ${tag}`);
    }
  }
}

async function readSignature(reader: ByteReader): Promise<void> {
  await reader.request(SIGNATURE.length);
  const head = reader.peek(SIGNATURE.length);
  if (head.length === 0) throw unsupported('The stream is empty');
  if (!spells(head, SIGNATURE.slice(0, head.length))) {
    throw unsupported('The stream is not in the rasterflow wire format; an image file needs an ImageProducer');
  }
  const version = (await reader.read(SIGNATURE.length + 1))[SIGNATURE.length];
  if (version === 0) throw corrupt('The wire stream has version 0');
  if (version > VERSION) {
    throw unsupported(
      `The wire stream has version ${version}, and this rasterflow reads version ${VERSION}: upgrade it`,
    );
  }
}

async function readPixels(
  reader: ByteReader,
  length: number,
  canvas: Size | undefined,
  palette: Uint32Array | undefined,
): Promise<Pixels> {
  if (!canvas) throw corrupt('A pixels record came before init');
  const head = decodePixelsHead(await reader.read(PIXELS_HEAD_BYTES));
  const rect = rectOf(head);
  if (!contains(canvas, rect)) throw corrupt(`${describeRect(rect)} is not inside the ${describeSize(canvas)} canvas`);
  if (rect.height > 1 && areaOf(rect) > MAX_RECORD_PIXELS) {
    throw corrupt(`${describeRect(rect)} is too large for one record`);
  }

  const pixelBytes = PIXEL_BYTES[head.encoding];
  const [sent, needed] = [length - PIXELS_HEAD_BYTES, areaOf(rect) * pixelBytes];
  if (head.deflated ? sent <= 0 || sent >= needed : sent !== needed) {
    throw corrupt(`A record of ${length} bytes cannot hold ${describeRect(rect)}`);
  }
  const bytes = await reader.read(sent);
  // The copy is aligned, and belongs to the consumers.
  const data = head.deflated ? addUp(await inflate(bytes, needed), pixelBytes) : new Uint8Array(bytes);

  if (head.encoding !== 'indexed') {
    return directPixels(rect, head.encoding === 'rgba' ? data : new Uint16Array(data.buffer));
  }
  if (!palette) throw corrupt('Indexed pixels came before a palette');
  return { ...rect, encoding: 'indexed', data, palette };
}

function errorOf(text: string): ImageError {
  const [code] = text.split(' ', 1);
  return isErrorCode(code)
    ? new ImageError(code, text.slice(code.length + 1))
    : corrupt(`The wire stream ends with an unknown error: ${text}`);
}
