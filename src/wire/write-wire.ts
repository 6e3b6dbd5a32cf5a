import { mapAhead } from '../async/map-ahead.js';
import { concat } from '../bytes/bytes.js';
import { bytesOf, splitIntoBands } from '../pixels/pixels.js';
import { toImageError } from '../protocol/errors.js';
import { type ImageEvent, type PixelsEvent, pixelsEvent } from '../protocol/events.js';
import { type Deflate, toDifferences } from './compression.js';
import {
  encodeFrame,
  encodeInit,
  encodePixelsHead,
  encodeText,
  encodeWords,
  PIXEL_BYTES,
  SIGNATURE,
  Tag,
  VERSION,
} from './records.js';

/** Fewer bytes gain less from compression than setting it up costs. */
const MIN_DEFLATED_BYTES = 256;
const RECORDS_IN_FLIGHT = 2;

type Item = ImageEvent | { type: 'palette'; palette: Uint32Array };

/** The wire stream of these events, a record at a time. It never throws: a failure is its last record. */
export async function* writeWire(
  events: AsyncIterable<ImageEvent>,
  deflate: Deflate | undefined,
): AsyncGenerator<Uint8Array> {
  yield Uint8Array.of(...encodeText(SIGNATURE), VERSION);
  try {
    yield* mapAhead(itemsOf(events), RECORDS_IN_FLIGHT, (item) => encode(item, deflate));
    yield record(Tag.done, []);
  } catch (cause) {
    const { code, message } = toImageError(cause, 'SOURCE_FAILED', 'The producer failed');
    yield record(Tag.error, [encodeText(`${code} ${message}`)]);
  }
}

async function* itemsOf(events: AsyncIterable<ImageEvent>): AsyncGenerator<Item> {
  let palette: Uint32Array | undefined;
  for await (const event of events) {
    if (event.type !== 'pixels') {
      yield event;
      continue;
    }
    if (event.encoding === 'indexed' && event.palette !== palette) {
      palette = event.palette;
      yield { type: 'palette', palette };
    }
    for (const band of splitIntoBands(event)) yield pixelsEvent(band);
  }
}

async function encode(item: Item, deflate: Deflate | undefined): Promise<Uint8Array> {
  switch (item.type) {
    case 'init':
      return record(Tag.init, encodeInit(item));
    case 'palette':
      return record(Tag.palette, [encodeWords(item.palette)]);
    case 'pixels':
      return record(Tag.pixels, await encodePixels(item, deflate));
    case 'pass':
      return record(Tag.pass, [encodeWords([item.pass])]);
    case 'frame':
      return record(Tag.frame, encodeFrame(item));
    case 'warning':
      return record(Tag.warning, [encodeText(item.message)]);
  }
}

async function encodePixels(pixels: PixelsEvent, deflate: Deflate | undefined): Promise<Uint8Array[]> {
  const stored = bytesOf(pixels.data);
  const packed =
    stored.length >= MIN_DEFLATED_BYTES
      ? await deflate?.(toDifferences(stored, PIXEL_BYTES[pixels.encoding]))
      : undefined;
  const deflated = packed !== undefined && packed.length < stored.length;
  return [...encodePixelsHead({ ...pixels, deflated }), deflated ? packed : stored];
}

function record(tag: number, body: Uint8Array[]): Uint8Array {
  return concat([Uint8Array.of(tag), encodeWords([body.reduce((sum, part) => sum + part.length, 0)]), ...body]);
}
