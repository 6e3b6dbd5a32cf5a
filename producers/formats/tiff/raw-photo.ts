import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { spells } from '../../../src/bytes/bytes.js';
import { unless, unsupported } from '../../../src/protocol/errors.js';
import { Directory } from './directory.js';
import { Photometric, Tag } from './tags.js';

const REDUCED_RESOLUTION = 1;
const CR2_MARK_OFFSET = 8;
const MOST_SUBDIRECTORIES = 8;

/** Most cameras write a TIFF whose first image is a small preview, with the sensor's data out of the chain. */
export async function refuseRawPhoto(reader: ByteReader, first: Directory): Promise<void> {
  if (await isRawPhoto(reader, first)) {
    throw unsupported('The file is a raw photo (DNG, NEF, CR2, ARW or the like), which cannot be developed');
  }
}

export function isPreview(directory: Directory): boolean {
  return ((directory.value(Tag.newSubfileType) ?? 0) & REDUCED_RESOLUTION) !== 0;
}

async function isRawPhoto(reader: ByteReader, first: Directory): Promise<boolean> {
  if (first.has(Tag.dngVersion) || spells(reader.peek(), 'CR\x02\0', CR2_MARK_OFFSET)) return true;
  if (holdsSensorData(first)) return true;
  if (!first.has(Tag.subDirectories)) return false;
  if (isPreview(first)) return true;
  // The levels of a pyramid are subdirectories too, and are not worth waiting for.
  if (!first.has(Tag.make)) return false;
  await first.awaitValues();
  for (const offset of first.values(Tag.subDirectories, MOST_SUBDIRECTORIES)) {
    const child = await Directory.at(reader, offset).catch(unless('TRUNCATED'));
    if (child && holdsSensorData(child)) return true;
  }
  return false;
}

function holdsSensorData(directory: Directory): boolean {
  const photometric = directory.value(Tag.photometric);
  return photometric === Photometric.colorFilterArray || photometric === Photometric.linearRaw;
}
