import { constants as bufferLimits } from 'node:buffer';
import { promisify } from 'node:util';
import { constants, gunzip, gunzipSync } from 'node:zlib';
import type { ByteReader } from '../../src/bytes/byte-reader.js';
import { spells } from '../../src/bytes/bytes.js';
import { truncated } from '../../src/bytes/source-reader.js';
import type { Size } from '../../src/pixels/geometry.js';
import { hasCode, toImageError } from '../../src/protocol/errors.js';
import type { ImageEvent } from '../../src/protocol/events.js';
import { enforce, type Limits } from '../../src/protocol/limits.js';
import { type DecodeContext, type ImageFormat, reductionOf } from '../format.js';
import { decodeWithSharp, inspectWithSharp, LONGEST_SVG_SIDE } from '../sharp.js';
import { bandEvents, headerOf } from './whole-file.js';

const GZIP = '\x1f\x8b';
const LONGEST_PROLOG_BYTES = 64 * 1024;
/** Markup that may hold what looks like a tag. */
const OPAQUE_MARKUP = [
  ['<!--', '-->'],
  ['<![CDATA[', ']]>'],
  ['<?', '?>'],
];

/** One thing that XML allows before the root: a declaration, a comment, or a doctype with its subset. */
const PROLOG_ITEM = /\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE\s+(\w+:)?svg[^[>]*(\[.*?\]\s*)?>/sy;
const ROOT = /^<(\w+:)?svg[\s>/]/;
/** What may yet turn out to be either. */
const UNFINISHED = /^(<\?|<!--|<!DOCTYPE\s+(\w+:)?svg|[^>]{0,16}$)/;

export const svgFormat: ImageFormat = { name: 'svg', matches, decode };

function matches(head: Uint8Array): boolean | 'maybe' {
  if (!spells(head, GZIP)) return beginsAsSvg(head);
  try {
    const text = gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH });
    const verdict = beginsAsSvg(text.subarray(0, LONGEST_PROLOG_BYTES));
    return text.length < LONGEST_PROLOG_BYTES ? verdict : verdict === true;
  } catch {
    return false;
  }
}

function beginsAsSvg(head: Uint8Array): boolean | 'maybe' {
  const text = new TextDecoder().decode(head);
  const item = new RegExp(PROLOG_ITEM);
  let at = 0;
  while (item.test(text)) at = item.lastIndex;
  const rest = text.slice(at);
  return ROOT.test(rest) || (UNFINISHED.test(rest) && 'maybe');
}

/**
 * A style sheet anywhere in the document can set its size, so `init` waits for all of it.
 * sharp gets the bytes and never a path: without a base URL librsvg loads nothing but `data:` URLs.
 */
async function* decode(reader: ByteReader, context: DecodeContext): AsyncGenerator<ImageEvent> {
  const stored = await reader.readToEnd();
  const file = spells(stored, GZIP) ? await inflate(stored, context.limits) : stored;
  // The guard on the length of an attribute would refuse an embedded photo. The one on entities stays in force.
  const request = { kind: 'SVG', signal: context.signal, unlimited: true };
  const metadata = await inspectWithSharp(file, request).catch((error: unknown) => {
    throw hasCode(error, 'CORRUPT') && !closesRoot(file) ? truncated(stored.length) : error;
  });
  const init = headerOf(metadata, 'svg');
  const reduction = await reductionOf(context, init);
  const fit = reduction && canDrawAt(reduction.init, init) ? reduction : undefined;
  yield fit?.init ?? init;
  yield* bandEvents(await decodeWithSharp(file, { ...request, size: init, fit }));
}

/** sharp draws in proportion, at the larger of the two scales. */
function canDrawAt(target: Size, { width, height }: Size): boolean {
  const scale = Math.max((target.width + 0.5) / width, (target.height + 0.5) / height);
  return Math.max(width, height) * scale <= LONGEST_SVG_SIDE;
}

async function inflate(stored: Uint8Array, limits: Limits): Promise<Uint8Array> {
  const maxOutputLength = Math.min(Math.floor(limits.maxBytes), bufferLimits.MAX_LENGTH);
  try {
    return await promisify(gunzip)(stored, { maxOutputLength });
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ERR_BUFFER_TOO_LARGE') enforce(limits, 'maxBytes', maxOutputLength + 1);
    if (code === 'Z_BUF_ERROR') throw truncated(stored.length);
    throw toImageError(error, 'CORRUPT', 'The compressed SVG is damaged');
  }
}

/** Tells a malformed document from one that is cut short. `svg` elements may nest. */
function closesRoot(file: Uint8Array): boolean {
  const text = Buffer.from(file.buffer, file.byteOffset, file.length);
  let depth = 0;
  for (let at = text.indexOf('<'); at >= 0; at = text.indexOf('<', at)) {
    const closer = OPAQUE_MARKUP.find(([opener]) => spells(text, opener, at))?.[1] ?? '>';
    const end = text.indexOf(closer, at);
    if (end < 0) return false;
    const isEndTag = spells(text, '</', at);
    if (/^<\/?(\w+:)?svg[\s>/]/.test(text.toString('latin1', at, at + 32))) {
      if (!spells(text, '/>', end - 1)) depth += isEndTag ? -1 : 1;
      if (depth === 0) return true;
    }
    at = end;
  }
  return false;
}
