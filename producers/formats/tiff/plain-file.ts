// sharp reports a damaged strip only when it fails on every warning, and libtiff warns of many harmless things in a
// directory. So sharp gets a file with a directory of our own, which has nothing but what the pixels need.
import { latin1, viewOf } from '../../../src/bytes/bytes.js';
import type { Directory, StoredField } from './directory.js';
import type { Layout } from './layout.js';
import type { Segment } from './segments.js';
import { Compression, ExtraSample, Photometric, Tag } from './tags.js';

const LONG8 = 16;
const [HEADER_BYTES, WORD_BYTES, ENTRY_BYTES] = [16, 8, 20];

export type Fields = Map<number, number[] | StoredField>;

const PREDICTED: number[] = [Compression.lzw, Compression.deflate, Compression.oldDeflate];

/** The fields that describe `layout`, with the tables that it needs from `directory`. */
export function fieldsFor(layout: Layout, directory: Directory): Fields {
  const { samples, colors, alpha, segment, compression, photometric } = layout;
  const fields: Fields = new Map([
    [Tag.imageWidth, [layout.width]],
    [Tag.imageLength, [layout.height]],
    [Tag.bitsPerSample, [layout.bits]],
    [Tag.compression, [compression]],
    [Tag.photometric, [photometric]],
    [Tag.samplesPerPixel, [samples]],
    [Tag.planarConfiguration, [layout.isPlanar ? 2 : 1]],
    [Tag.sampleFormat, [layout.sampleFormat]],
  ]);
  if (layout.isTiled) fields.set(Tag.tileWidth, [segment.width]).set(Tag.tileLength, [segment.height]);
  else fields.set(Tag.rowsPerStrip, [segment.height]);
  if (samples > colors) {
    const extra = alpha?.isAssociated ? ExtraSample.associatedAlpha : ExtraSample.alpha;
    fields.set(Tag.extraSamples, Array(samples - colors).fill(extra));
  }
  if (photometric === Photometric.palette) fields.set(Tag.colorMap, directory.values(Tag.colorMap, 3 << 16));
  for (const tag of tablesOf(layout)) {
    const field = directory.stored(tag);
    if (field) fields.set(tag, field);
  }
  return fields;
}

function tablesOf({ compression, photometric }: Layout): number[] {
  const tags: number[] = [];
  if (PREDICTED.includes(compression)) tags.push(Tag.predictor);
  if (compression === Compression.group3) tags.push(Tag.t4Options);
  if (compression === Compression.group4) tags.push(Tag.t6Options);
  if (compression === Compression.jpeg) tags.push(Tag.jpegTables);
  if (photometric === Photometric.yCbCr)
    tags.push(Tag.yCbCrCoefficients, Tag.yCbCrSubsampling, Tag.referenceBlackWhite);
  if (photometric === Photometric.logLuv) tags.push(Tag.stoNits);
  return tags;
}

/** A BigTIFF of one page, with a copy of the part of `data` that the segments span. */
export function plainFile(fields: Fields, data: Uint8Array, segments: Segment[], littleEndian: boolean): Uint8Array {
  const filled = segments.filter(({ length }) => length > 0);
  const from = filled.reduce((first, { start }) => Math.min(first, start), data.length);
  const to = filled.reduce((last, { start, length }) => Math.max(last, start + length), from);
  const [starts, lengths] = fields.has(Tag.tileWidth)
    ? [Tag.tileOffsets, Tag.tileByteCounts]
    : [Tag.stripOffsets, Tag.stripByteCounts];
  const all: Fields = new Map(fields);
  all.set(
    starts,
    segments.map(({ start, length }) => (length > 0 ? HEADER_BYTES + start - from : 0)),
  );
  all.set(
    lengths,
    segments.map(({ length }) => length),
  );
  const entries = [...all]
    .sort(([a], [b]) => a - b)
    .map(([tag, field]) => ({ tag, ...(Array.isArray(field) ? stored(field, littleEndian) : field) }));

  const directory = HEADER_BYTES + to - from;
  let free = directory + 2 * WORD_BYTES + entries.length * ENTRY_BYTES;
  const file = new Uint8Array(entries.reduce((size, { bytes }) => size + bytes.length, free));
  const view = viewOf(file);
  const setWord = (at: number, value: number): void => view.setBigUint64(at, BigInt(value), littleEndian);
  file.set(latin1(littleEndian ? 'II+\0\x08\0' : 'MM\0+\0\x08'));
  setWord(WORD_BYTES, directory);
  file.set(data.subarray(from, to), HEADER_BYTES);
  setWord(directory, entries.length);
  entries.forEach(({ tag, type, count, bytes }, i) => {
    const entry = directory + WORD_BYTES + i * ENTRY_BYTES;
    const slot = entry + ENTRY_BYTES - WORD_BYTES;
    view.setUint16(entry, tag, littleEndian);
    view.setUint16(entry + 2, type, littleEndian);
    setWord(entry + 4, count);
    setWord(slot, bytes.length > WORD_BYTES ? free : 0);
    file.set(bytes, bytes.length > WORD_BYTES ? free : slot);
    free += bytes.length;
  });
  return file;
}

function stored(values: number[], littleEndian: boolean): StoredField {
  const bytes = new Uint8Array(values.length * WORD_BYTES);
  const view = viewOf(bytes);
  for (const [i, value] of values.entries()) view.setBigUint64(i * WORD_BYTES, BigInt(value), littleEndian);
  return { type: LONG8, count: values.length, bytes };
}
