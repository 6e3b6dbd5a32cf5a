import type { ByteReader } from '../../src/bytes/byte-reader.js';
import { truncated } from '../../src/bytes/source-reader.js';
import type { ImageEvent } from '../../src/protocol/events.js';
import type { DecodeContext, ImageFormat } from '../format.js';
import { decodeWholeFile } from './whole-file.js';

/** One thing that XML allows before the root: a declaration, a comment, or a doctype with its subset. */
const PROLOG_ITEM = /\s+|<\?.*?\?>|<!--.*?-->|<!DOCTYPE\s+(\w+:)?svg[^[>]*(\[.*?\]\s*)?>/sy;
const ROOT = /^<(\w+:)?svg[\s>/]/;
/** What may yet turn out to be either. */
const UNFINISHED = /^(<\?|<!--|<!DOCTYPE\s+(\w+:)?svg|[^>]{0,16}$)/;

export const svgFormat: ImageFormat = { name: 'svg', matches, decode };

function matches(head: Uint8Array): boolean | 'maybe' {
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
  await reader.request(Number.POSITIVE_INFINITY);
  async function awaitRest(): Promise<void> {
    const text = Buffer.from(reader.peek());
    const isEmptyRoot = /<(\w+:)?svg[^<>]*\/>\s*$/.test(text.toString('utf8', text.length - 4096));
    if (!isEmptyRoot && !/<\/(\w+:)?svg\s*>/.test(text.toString('utf8', text.lastIndexOf('</')))) {
      throw truncated(text.length);
    }
  }
  yield* decodeWholeFile(reader, context, { format: 'svg', kind: 'SVG', awaitRest });
}
