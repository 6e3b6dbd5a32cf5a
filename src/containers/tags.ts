// The fields of a TIFF or an EXIF block, taken out of their file so that they can be written elsewhere.
import { bigEndian, concat, latin1, littleEndian, spells, viewOf } from '../bytes/bytes.js';
import { unless } from '../protocol/errors.js';
import { Directories } from './ifd.js';

/** TIFF 6.0 §2 */
export const FieldType = {
  byte: 1,
  short: 3,
  long: 4,
  rational: 5,
  undefined: 7,
  signedRational: 10,
  double: 12,
} as const;

export interface Value {
  type: number;
  count: number;
  bytes: Uint8Array;
  isLittleEndian: boolean;
}

/** A directory. A tag that points to another directory has that as its value. */
export type Tags = Map<number, Value | Tags>;

/** EXIF's own directory, and GPS's. */
const DIRECTORY_TAGS = [0x8769, 0x8825];
const HEADER_BYTES = 8;
const ENTRY_BYTES = 12;
const SLOT_BYTES = 4;
const LARGEST_SHORT = 0xffff;

/** The directory at `offset`, without the fields that lie outside the file. Its values are views of the file. */
export function readTags(file: Uint8Array, offset = new Directories(file).first): Tags {
  const directories = new Directories(file);
  const isLittleEndian = spells(file, 'II');
  // Fields that all point to the same bytes could otherwise make gigabytes of a small block.
  let room = file.length;

  function read(at: number, mayBranch: boolean): Tags {
    const tags: Tags = new Map();
    for (const [tag, field] of directories.fields(at)) {
      const { type, count, valueBytes } = field;
      const length = count * valueBytes;
      if (field.offset + length > file.length || length > room) continue;
      if (DIRECTORY_TAGS.includes(tag)) {
        const branch = mayBranch && directories.value(field);
        try {
          if (branch) tags.set(tag, read(branch, false));
        } catch (error) {
          unless('CORRUPT')(error);
        }
      } else if (type <= FieldType.double) {
        room -= length;
        tags.set(tag, { type, count, bytes: file.subarray(field.offset, field.offset + length), isLittleEndian });
      }
    }
    return tags;
  }
  return read(offset, true);
}

export function integerValue(value: number): Value {
  const [type, length] = value > LARGEST_SHORT ? [FieldType.long, 4] : [FieldType.short, 2];
  return { type, count: 1, bytes: littleEndian(length, value), isLittleEndian: true };
}

export function rationalValue(numerator: number, denominator: number): Value {
  return { type: FieldType.rational, count: 1, bytes: littleEndian(4, numerator, denominator), isLittleEndian: true };
}

export function bytesValue(bytes: Uint8Array, type: number): Value {
  return { type, count: bytes.length, bytes, isLittleEndian: true };
}

/** The first number of a field of unsigned integers or fractions. */
export function numberIn(value: Value | Tags | undefined): number | undefined {
  if (!value || value instanceof Map || value.count === 0) return undefined;
  const { type, isLittleEndian } = value;
  const view = viewOf(value.bytes);
  if (type === FieldType.short) return view.getUint16(0, isLittleEndian);
  if (type === FieldType.long) return view.getUint32(0, isLittleEndian);
  return type === FieldType.rational
    ? view.getUint32(0, isLittleEndian) / view.getUint32(4, isLittleEndian)
    : undefined;
}

/** An EXIF block that has these fields and no other byte. */
export function encodeTags(tags: Tags, isLittleEndian: boolean): Uint8Array {
  return withDirectory(concat([latin1(isLittleEndian ? 'II*\0' : 'MM\0*'), new Uint8Array(HEADER_BYTES - 4)]), tags);
}

/** The file with `tags` after its end, as its only directory. What they point to stays where it is. */
export function withDirectory(file: Uint8Array, tags: Tags): Uint8Array {
  const isLittleEndian = spells(file, 'II');
  const padding = new Uint8Array(file.length & 1);
  const start = file.length + padding.length;
  const whole = concat([file, padding, encodeDirectory(tags, start, isLittleEndian)]);
  viewOf(whole).setUint32(4, start, isLittleEndian);
  return whole;
}

function encodeDirectory(tags: Tags, start: number, isLittleEndian: boolean): Uint8Array {
  const numbers = isLittleEndian ? littleEndian : bigEndian;
  const entries = [numbers(2, tags.size)];
  const values: Uint8Array[] = [];
  let end = start + 2 + ENTRY_BYTES * tags.size + SLOT_BYTES;
  for (const [tag, value] of [...tags].sort(([a], [b]) => a - b)) {
    const isBranch = value instanceof Map;
    const bytes = isBranch ? encodeDirectory(value, end, isLittleEndian) : inByteOrder(value, isLittleEndian);
    entries.push(numbers(2, tag, isBranch ? FieldType.long : value.type), numbers(4, isBranch ? 1 : value.count));
    if (bytes.length <= SLOT_BYTES) {
      entries.push(bytes, new Uint8Array(SLOT_BYTES - bytes.length));
    } else {
      entries.push(numbers(4, end));
      values.push(bytes, new Uint8Array(bytes.length & 1));
      end += bytes.length + (bytes.length & 1);
    }
  }
  return concat([...entries, numbers(4, 0), ...values]);
}

function inByteOrder({ type, count, bytes, isLittleEndian }: Value, wantsLittleEndian: boolean): Uint8Array {
  if (isLittleEndian === wantsLittleEndian || bytes.length === count) return bytes;
  const size = type === FieldType.rational || type === FieldType.signedRational ? 4 : bytes.length / count;
  return Uint8Array.from(bytes, (_, i) => bytes[i ^ (size - 1)]);
}
