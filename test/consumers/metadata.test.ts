import { readFileSync, writeFileSync } from 'node:fs';
import { crop, encodeImage, ImageProducer, readMetadata, writeImage } from 'rasterflow';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { flipBook } from '../support/builders/gif.js';
import { segment } from '../support/builders/jpeg.js';
import { bytes, picture, uint16, uint32 } from '../support/builders/pictures.js';
import { chunk, IEND } from '../support/builders/png.js';
import { rasterflow } from '../support/command.js';
import { scratch } from '../support/files.js';
import { record } from '../support/record.js';
import { stalling } from '../support/sources.js';

const plain = await picture(80, 60).jpeg().toBuffer();
const preview = await picture(8, 6).jpeg().toBuffer();
const base64 = preview.toString('base64');
const jpegWith = (...segments) => bytes(plain.subarray(0, 2), ...segments, plain.subarray(2));
const encode = (file, options) =>
  encodeImage(new ImageProducer(file).pipe(crop({ x: 0, y: 0, width: 30, height: 20 })), {
    keepMetadata: true,
    ...options,
  });
const found = (data, texts) => texts.filter((text) => data.includes(text));

const text = (tag, value) => ({ tag, type: 2, data: bytes(value, [0]) });
const blob = (tag, data) => ({ tag, type: 7, data });
const short = (tag, value) => ({ tag, type: 3, count: 1, data: bytes(uint16(value)) });
/** A big-endian directory at `start`. A field with `fields` points to another. */
function directory(fields, start) {
  let values = bytes();
  const entries = fields.map(({ tag, type = 4, count, data, fields: inner }) => {
    const at = start + 6 + 12 * fields.length + values.length;
    const value = inner ? directory(inner, at) : data;
    if (value.length > 4) values = bytes(values, value);
    const slot = value.length > 4 ? uint32(at) : bytes(value, new Uint8Array(4 - value.length));
    return bytes(uint16(tag), uint16(type), uint32(inner ? 1 : (count ?? data.length)), slot);
  });
  return bytes(uint16(fields.length), ...entries, uint32(0), values);
}
const exifBlock = (...fields) => bytes('MM\0*', uint32(8), directory(fields, 8));
const exifSegment = (...parts) => segment(0xe1, 'Exif\0\0', ...parts);

const NAMESPACES = Object.entries({
  a: 'http://ns.adobe.com/xap/1.0/',
  b: 'http://ns.adobe.com/exif/1.0/',
  c: 'http://ns.adobe.com/tiff/1.0/',
  d: 'http://purl.org/dc/elements/1.1/',
  e: 'http://ns.adobe.com/photoshop/1.0/',
  f: 'http://ns.adobe.com/hdr-gain-map/1.0/',
  g: 'http://ns.google.com/photos/1.0/camera/',
  h: 'http://ns.google.com/photos/1.0/container/',
  i: 'http://ns.google.com/photos/1.0/depthmap/',
  j: 'http://ns.google.com/photos/1.0/image/',
  k: 'http://example.com/private/',
}).map(([prefix, name]) => `xmlns:${prefix}="${name}"`);
const xmpSegment = (attributes, content = '') =>
  segment(
    0xe1,
    'http://ns.adobe.com/xap/1.0/\0<x:xmpmeta xmlns:x="adobe:ns:meta/"><r:RDF xmlns:r="http://www.w3.org/1999/02/22-rdf-syntax-ns#">',
    `<r:Description ${NAMESPACES.join(' ')} ${attributes}>${content}</r:Description></r:RDF></x:xmpmeta>`,
  );

const dataset = (number, value) => bytes([0x1c, 2, number], uint16(value.length), value);
const resource = (id, data) =>
  bytes('8BIM', uint16(id), [0, 0], uint32(data.length), data, new Uint8Array(data.length & 1));
const photoshop = (...resources) => segment(0xed, 'Photoshop 3.0\0', ...resources);
const jfif = (unit, x, y) => segment(0xe0, 'JFIF\0', [1, 1, unit], uint16(x), uint16(y), [0, 0]);

const RIGHTS = ['EXIF artist', 'EXIF notice', 'XMP notice', 'IPTC author', 'IPTC notice'];
const OTHERS = ['a camera', 'a datum', 'a label', 'a town'];
const photo = jpegWith(
  jfif(1, 300, 300),
  exifSegment(
    exifBlock(text(0x110, 'a camera'), text(0x13b, 'EXIF artist'), text(0x8298, 'EXIF notice'), {
      tag: 0x8825,
      fields: [text(0x12, 'a datum')],
    }),
  ),
  xmpSegment('a:Label="a label"', '<d:rights><r:Alt><r:li xml:lang="x-default">XMP notice</r:li></r:Alt></d:rights>'),
  photoshop(resource(0x404, bytes(dataset(80, 'IPTC author'), dataset(90, 'a town'), dataset(116, 'IPTC notice')))),
);

test.each([
  ['attributes', (name, value) => [`${name} = '${value}'`, '']],
  ['elements', (name, value) => ['', `<${name}>\n${value}</${name}>`]],
])('XMP in %s is made true, whatever its prefixes', async (_, form) => {
  const stale = [
    'a:Thumbnails',
    'e:ICCProfile',
    'f:Version',
    'g:MotionPhoto',
    'g:MicroVideoOffset',
    'h:Directory',
    'i:Data',
    'j:Data',
  ];
  const truths = { 'b:PixelXDimension': 30, 'c:ImageLength': 20, 'b:ColorSpace': 1, 'c:XResolution': '150/1' };
  const properties = [
    ...stale.map((name) => form(name, 'stale')),
    ...Object.keys(truths).map((name) => form(name, 65535)),
    form('k:Anything', base64),
    form('k:Version', 'to keep'),
  ];
  const file = jpegWith(xmpSegment(...[0, 1].map((part) => properties.map((each) => each[part]).join(' '))));
  const xmp = (await sharp((await encode(file, { density: 150 })).data).metadata()).xmp.toString();
  expect(found(xmp, ['stale', '65535', 'gain-map', base64, 'to keep'])).toEqual(['to keep']);
  for (const [name, truth] of Object.entries(truths)) expect(xmp).toMatch(new RegExp(`${name}(='|>)${truth}['<]`));
});

test.each(['jpeg', 'png', 'webp', 'avif', 'tiff'])('no preview in EXIF or resources gets into a %s', async (format) => {
  const details = { tag: 0x8769, fields: [blob(0x927c, bytes('a maker note')), blob(0x9998, bytes('head', preview))] };
  const file = jpegWith(
    exifSegment(exifBlock(text(0x110, 'a camera'), details), 'loose bytes', preview),
    photoshop(resource(0x40c, preview), resource(0x404, bytes(dataset(90, 'a town'), dataset(202, preview)))),
  );
  const { data } = await encode(file, { format });
  expect(found(data, ['a camera', 'a maker note', 'loose bytes', preview])).toEqual(['a camera']);
});

test("EXIF's sizes and colour space are made right", async () => {
  const block = (width, height, space) =>
    exifBlock(short(0x100, width), {
      tag: 0x8769,
      fields: [short(0xa001, space), short(0xa002, width), short(0xa003, height)],
    });
  const { data } = await encode(jpegWith(exifSegment(block(80, 60, 0xffff))));
  expect((await sharp(data).metadata()).exif).toEqual(bytes('Exif\0\0', block(30, 20, 1)));
});

test('a block that cannot be parsed is left out with a warning', async () => {
  const { data, warnings } = await encode(jpegWith(exifSegment('junk', preview), xmpSegment('', `<k:Open>${base64}`)));
  expect(found(data, [preview, base64])).toEqual([]);
  expect(warnings).toEqual([expect.stringMatching(/EXIF.*damaged/), expect.stringMatching(/XMP.*damaged/)]);
});

test.each(['jpeg', 'tiff'])('a %s keeps and gives back everything, or the rights alone', async (format) => {
  const all = [...RIGHTS, ...OTHERS];
  const { data, warnings } = await encode(photo, { format });
  expect([found(data, all), warnings]).toEqual([all, []]);
  const again = (await encode(data, { format: 'jpeg' })).data;
  expect([found(again, all), (await sharp(again).metadata()).density]).toEqual([all, 300]);
  expect(found((await encode(data, { format, keepMetadata: 'rights' })).data, all)).toEqual(RIGHTS);
});

test("a PNG's IPTC is read from its text", async () => {
  const iptc = dataset(116, 'IPTC notice');
  const profile = chunk('tEXt', `Raw profile type iptc\0\niptc\n      ${iptc.length}\n${iptc.toString('hex')}\n`);
  const file = bytes((await picture(80, 60).png().toBuffer()).subarray(0, -IEND.length), profile, IEND);
  expect((await encode(file, { format: 'jpeg' })).data.includes(iptc)).toBe(true);
});

test.each([
  ['png', {}, ['IPTC']],
  ['webp', {}, ['IPTC']],
  ['avif', {}, ['IPTC']],
  ['gif', {}, ['metadata', 'IPTC', 'density']],
  ['webp', { keepMetadata: false, density: 96 }, ['density']],
])('a %s with %o warns of %s', async (format, options, lost) => {
  expect((await encode(photo, { format, ...options })).warnings).toEqual(
    lost.map((what) => expect.stringContaining(what)),
  );
});

test.each([{ format: 'jpeg' }, { format: 'png' }, { format: 'png', palette: true }, { format: 'tiff' }])(
  'the density is kept or set with %o',
  async (options) => {
    const densityOf = async (file, more) =>
      (await sharp((await encode(file, { ...options, ...more })).data).metadata()).density;
    const scan = await picture(80, 60).withDensity(600).png().toBuffer();
    expect(await densityOf(scan)).toBe(600);
    expect(await densityOf(jpegWith(jfif(2, 100, 100)))).toBe(254);
    expect(await densityOf(photo, { density: 150 })).toBe(150);
    expect(await densityOf(photo, { density: 150, keepMetadata: false })).toBe(150);
  },
);

test('an upright picture has its two densities exchanged with its sides', async () => {
  const { data } = await encode(jpegWith(jfif(1, 204, 98), exifSegment(exifBlock(short(0x112, 6)))));
  expect(data.includes(bytes([1], uint16(98), uint16(204)))).toBe(true);
});

test("an APNG has its EXIF before its pixels, when the source's follows the last frame", async () => {
  const film = (await encodeImage(new ImageProducer(flipBook(3)), { format: 'apng' })).data;
  const late = bytes(film.subarray(0, -IEND.length), chunk('eXIf', exifBlock(text(0x8298, 'a notice'))), IEND);
  const [path, options] = [scratch()('a.apng'), { keepMetadata: true }];
  await writeImage(new ImageProducer(late), path, options);
  const { data } = await encodeImage(new ImageProducer(late), options);
  expect(readFileSync(path)).toEqual(data);
  expect(data.subarray(0, data.indexOf('IDAT')).includes('a notice')).toBe(true);
  expect((await record(path)).frames).toHaveLength(3);
});

test('readMetadata gives the stored blocks alone', async () => {
  expect(Object.keys(await readMetadata(new ImageProducer(photo)))).toEqual(['exif', 'xmp']);
});

test.each([{ keepMetadata: 'all' }, { density: 0 }, { density: '300' }, { density: 65_536 }])(
  '%o is refused',
  async (options) => {
    await expect(encode(plain, options)).rejects.toThrow(`${Object.keys(options)[0]} must be`);
  },
);

test('a lossy TIFF that is too long is refused, on the header if that tells', async () => {
  const strip = (channels) =>
    sharp({ create: { width: 65_501, height: 2, channels, background: 'red' } })
      .png()
      .toBuffer();
  const asTiff = (source, quality) => encodeImage(new ImageProducer(source), { format: 'tiff', quality });
  const refusal = { code: 'LIMIT_EXCEEDED', message: expect.stringContaining('65500') };
  await expect(asTiff(stalling(await strip(3), 100).source, 80)).rejects.toMatchObject(refusal);
  await expect(asTiff(await strip(4), 80)).rejects.toMatchObject(refusal);
  expect((await asTiff(await strip(3))).width).toBe(65_501);
});

test('convert takes the flags, also before an input', async () => {
  const path = scratch()('photo.jpg');
  writeFileSync(path, photo);
  const convert = (...flags) => rasterflow('convert', ...flags, path, '-o', '-');
  const [all, rights, spaced, bad] = await Promise.all([
    convert('--keep-metadata'),
    convert('--density', '96', '--keep-metadata=rights'),
    convert('--keep-metadata', 'rights'),
    convert('--density', '0'),
  ]);
  expect(found(all.bytes, OTHERS)).toEqual(OTHERS);
  expect(found(rights.bytes, [...RIGHTS, ...OTHERS])).toEqual(RIGHTS);
  expect((await sharp(rights.bytes).metadata()).density).toBe(96);
  expect([spaced.status, spaced.stderr]).toEqual([2, expect.stringContaining('--keep-metadata=rights')]);
  expect([bad.status, bad.stderr]).toEqual([2, expect.stringContaining('from 1 to 65535')]);
});
