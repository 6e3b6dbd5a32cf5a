import type { ByteReader } from '../src/bytes/byte-reader.js';
import { unsupported } from '../src/protocol/errors.js';
import type { ImageFormat } from './format.js';

const HEAD_BYTES = 32;
const LONGEST_HEAD_BYTES = 64 * 1024;
const HEIC = 'a HEIC image';
const HEIC_ADVICE = ". For HEIC, install libheif-js and add heicFormat from 'rasterflow/heic' to formats";

/** What else people upload, by its first bytes read as Latin-1. The first match counts. */
const SIGNATURES: readonly (readonly [RegExp, string])[] = [
  [/^$/, 'empty'],
  [/^.{4}ftyp(hei[cxms]|hev[cxms]|mif1|msf1)/s, HEIC],
  [/^.{4}ftypavi[fs]/s, 'an AVIF image'],
  [/^.{4}ftypcrx /s, 'a Canon raw photo'],
  [/^(IIR[OS]|MMOR|IIU\0|FUJIFILMCCD-RAW)/, 'a raw photo'],
  [/^.{4}ftyp/s, 'an MP4 or QuickTime video'],
  [/^(\xff\n|\0\0\0\fJXL )/, 'a JPEG XL image'],
  [/^(\xffO\xffQ|\0\0\0\fjP {2})/, 'a JPEG 2000 image'],
  [/^\xff\xd8/, 'a JPEG image'],
  [/^\x89PNG\r\n.\n/s, 'a PNG image'],
  [/^.PNG/s, 'a PNG image with a damaged signature'],
  [/^GIF8/, 'a GIF image'],
  [/^RIFF.{4}WEBP/s, 'a WebP image'],
  [/^RIFF/, 'a RIFF audio or video file'],
  [/^(II[*+]\0|MM\0[*+])/, 'a TIFF image'],
  [/^BM.{12}.\0\0\0/s, 'a BMP image'],
  [/^8BPS/, 'a Photoshop (PSD) document'],
  [/^\0\0[^\0]\0[^\0]\0/, 'an ICO icon or cursor'],
  [/^qoif/, 'a QOI image'],
  [/^P[1-7]\s/, 'a Netpbm image'],
  [/^%PDF/, 'a PDF document'],
  [/^%!PS/, 'a PostScript document'],
  [/^PK.{2}.\0/s, 'a ZIP archive'],
  [/^.\x8b/s, 'gzip-compressed'],
  [/^.E\xdf\xa3/s, 'a WebM or Matroska video'],
  [/^(\r\n)?--(?!---BEGIN)[\w'()+,./:=? -]+(\r\n|\r?$)/, 'a whole multipart body, and not the file in it'],
  [/^.?RFLW/s, "rasterflow's wire stream, which a WireProducer reads"],
  [/^(\/9j\/|iVBORw0KGgo|R0lGOD|UklGR)/, 'base64 text, not its bytes'],
  [/<!doctype html|<html|<head|<body/i, 'an HTML page'],
  [/<svg/, 'an SVG image'],
  [/^(\xef\xbb\xbf)?\s*</, 'an XML or HTML document'],
  [/^data:/, 'a data: URL, not its bytes'],
  [/^\s*[[{][\s -~]*$/, 'JSON text'],
  [/^[\s -~]*$/, 'plain text'],
];

/** The first of `formats` that claims the bytes. It consumes none of them. */
export async function detectFormat(reader: ByteReader, formats: readonly ImageFormat[]): Promise<ImageFormat> {
  for (const format of formats) {
    for (let length = HEAD_BYTES; length <= LONGEST_HEAD_BYTES; length *= 2) {
      const whole = await reader.request(length);
      const verdict = format.matches(reader.peek(length));
      if (verdict === true) return format;
      if (verdict !== 'maybe' || !whole) break;
    }
  }
  await reader.request(HEAD_BYTES);
  const names = formats.map((format) => format.name).join(', ') || 'none';
  const kind = describeBytes(reader.peek(256));
  throw unsupported(
    `The file is ${kind}; the formats that can be read are ${names}${kind === HEIC ? HEIC_ADVICE : ''}`,
  );
}

/** Whether the bytes begin as a kind of image, even one that no format reads. */
export function looksLikeImage(head: Uint8Array): boolean {
  return /image|photo|icon/i.test(describeBytes(head));
}

export function describeBytes(head: Uint8Array): string {
  const text = Buffer.from(head).toString('latin1');
  const known = SIGNATURES.find(([signature]) => signature.test(text));
  return known?.[1] ?? `of an unknown kind (it starts with 0x${Buffer.from(head).toString('hex', 0, 8)})`;
}
