import { crc32 } from 'node:zlib';
import { prepended } from '../../src/async/prepended.js';
import { concat } from '../../src/bytes/bytes.js';
import { indexDepthOf, PngEncoder, type PngLayout } from '../../src/containers/png.js';
import { paintAll } from '../../src/pixels/canvas.js';
import { areaOf, rowsPerBand } from '../../src/pixels/geometry.js';
import { type Pixels, toRgba } from '../../src/pixels/pixels.js';
import { corrupt } from '../../src/protocol/errors.js';
import { threads } from '../../src/threads/pool.js';
import type { Encoder, Subject } from './encoder.js';
import { metadataChunks, withoutDensity } from './metadata/png.js';
import { deflated, filtered, LEVELS, type Lines } from './png/image-data.js';
import { indexing } from './png/indexer.js';
import { evenBands } from './rows.js';
import { finish, given, inBytes, load } from './sharp.js';

const HEADER_BYTES = 33;
/** Even a small image goes out in this many bands, of at least this many rows. */
const LEAST = { bands: 8, rows: 16 };
/** A palette goes before the pixels, so they wait until it is known. A larger picture streams without one. */
const MOST_INDEXED_PIXELS = 1 << 21;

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
  const bands = evenBands(init, rows, parts);
  try {
    const first = await bands.next();
    if (first.done) throw corrupt('The producer ended without pixels');
    const { colorType, hasAlpha } = init.info;
    const layout = { gray: colorType === 'gray', alpha: hasAlpha, deep: first.value.encoding === 'rgba16' };
    const mayIndex = colorType === 'palette' && !layout.deep && areaOf(init) <= MOST_INDEXED_PIXELS;
    yield* (mayIndex ? encodeIndexed : encodeDirect)(subject, layout, prepended(first.value, bands));
  } finally {
    await bands.return(undefined);
  }
}

async function* encodeDirect(
  subject: Subject,
  layout: PngLayout,
  bands: AsyncIterable<Pixels>,
): AsyncGenerator<Uint8Array> {
  yield* chunksOf(subject, layout, filtered(subject.init, layout, bands));
}

/** With the picture's exact colours as its palette. Whatever the header said, there may be too many for one. */
async function* encodeIndexed(
  subject: Subject,
  layout: PngLayout,
  bands: AsyncIterable<Pixels>,
): AsyncGenerator<Uint8Array> {
  const { init } = subject;
  const indexer = await threads.open(indexing, [], { pixels: areaOf(init) });
  const held: Pixels[] = [];
  async function* heldAndRest(): AsyncGenerator<Pixels> {
    yield* held.splice(0);
    yield* bands;
  }
  async function* lines(depth: number): AsyncGenerator<Lines> {
    for (const band of held)
      yield { data: await indexer.call('lines', toRgba(band), init.width, depth), level: LEVELS.usual };
  }
  try {
    for await (const band of bands) {
      held.push(band);
      if (!(await indexer.call('add', toRgba(band)))) return yield* encodeDirect(subject, layout, heldAndRest());
    }
    const palette = await indexer.call('palette');
    yield* chunksOf(subject, { ...layout, palette }, lines(indexDepthOf(palette)));
  } finally {
    indexer.close();
  }
}

async function* chunksOf(subject: Subject, layout: PngLayout, lines: AsyncIterable<Lines>): AsyncGenerator<Uint8Array> {
  const png = new PngEncoder(subject.init, layout, crc32);
  yield concat([png.start(), ...metadataChunks(png, subject)]);
  for await (const data of deflated(lines)) yield png.chunk('IDAT', data);
  yield png.end();
}

/** A palette and passes need the whole picture, and are sharp's work. */
async function* encodeWhole(subject: Subject, rows: AsyncIterable<Pixels>): AsyncGenerator<Uint8Array> {
  const image = load(inBytes(await paintAll(subject.init, rows)));
  const file = await finish(image.png(given(subject.options, 'progressive', 'palette', 'quality', 'effort')), subject);
  const png = new PngEncoder(subject.init, { gray: false, alpha: true, deep: false }, crc32);
  yield concat([
    file.subarray(0, HEADER_BYTES),
    ...metadataChunks(png, subject),
    withoutDensity(file.subarray(HEADER_BYTES)),
  ]);
}
