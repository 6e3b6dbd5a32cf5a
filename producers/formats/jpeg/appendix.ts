// What a phone puts after a JPEG's end on purpose: more images, a gain map, a motion photo's video. It is no fault.

import type { ByteReader } from '../../../src/bytes/byte-reader.js';
import { spells } from '../../../src/bytes/bytes.js';
import { Directories } from '../../../src/containers/ifd.js';
import { Marker, XMP_PREFIX } from '../../../src/containers/jpeg.js';
import { unless } from '../../../src/protocol/errors.js';
import type { Segment } from './markers.js';
import { searchable } from './markers.js';

const MPF_PREFIX = 'MPF\0';
/** CIPA DC-007 §5.2.3.3: four words for each image, of which the second is its length and the third its offset. */
const MP_ENTRIES = 0xb002;
const DECLARED_IN_XMP = /Container:Directory|:MicroVideo|:MotionPhoto|hdrgm:Version/;

export interface Appendix {
  /** Where the last image that MPF declares ends in the file. */
  end: number;
  /** Whether XMP declares more, of a length that it need not give. */
  isOpenEnded: boolean;
}

/** `position` is where the segment ends in the file. */
export function noteAppendix(appendix: Appendix, { marker, body }: Segment, position: number): void {
  if (marker === Marker.APP1 && spells(body, XMP_PREFIX)) {
    appendix.isOpenEnded ||= DECLARED_IN_XMP.test(searchable(body).toString('latin1'));
  }
  if (marker !== Marker.APP2 || !spells(body, MPF_PREFIX)) return;
  try {
    const index = body.subarray(MPF_PREFIX.length);
    const directories = new Directories(index);
    const entries = directories.fields(directories.first).get(MP_ENTRIES);
    const words = entries && { ...entries, count: entries.count >>> 2, valueBytes: 4 };
    // The first entry is the main image.
    for (let at = 4; at < (words?.count ?? 0); at += 4) {
      const [length = 0, offset = 0] = [directories.value(words, at + 1), directories.value(words, at + 2)];
      appendix.end = Math.max(appendix.end, position - index.length + offset + length);
    }
  } catch (error) {
    unless('CORRUPT')(error);
  }
}

/** Passes over what was declared, and over a video or Samsung's tagged blocks, which need not be. */
export async function skipAppendix(reader: ByteReader, { end, isOpenEnded }: Appendix): Promise<void> {
  // The image is whole, so a source that has fallen silent is for the end of the reading to report.
  const has = (count: number): Promise<boolean | undefined> => reader.request(count).catch(unless('TIMEOUT'));
  while (reader.position < end && (await has(1))) reader.take(end - reader.position);
  await has(32);
  const head = searchable(reader.peek(32)).toString('latin1');
  if (isOpenEnded || /^.{4}ftyp|^\0\0.{3}\0{3}[A-Z]\w{7}/s.test(head)) while (await has(1)) reader.take();
}
