import { chmodSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { PassThrough } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import compression from 'compression';
import express from 'express';
import session from 'express-session';
import {
  defaultSinks,
  encodeImage,
  ImageProducer,
  readMetadata,
  resize,
  runSinks,
  toImageResponse,
  toSharp,
  writeImage,
  writeRaw,
} from 'rasterflow';
import sharp from 'sharp';
import { expect, test, vi } from 'vitest';
import { flipBook } from '../support/builders/gif.js';
import { bytes, exif, picture } from '../support/builders/pictures.js';
import { chunk, IEND, png } from '../support/builders/png.js';
import { scratch } from '../support/files.js';
import { listen } from '../support/listen.js';
import { expectSamePixels, record, sharpPixels } from '../support/record.js';
import { metered, stalling } from '../support/sources.js';

const photo = await picture(1200, 900).jpeg().toBuffer();
const cut = photo.subarray(0, photo.length * 0.8);
const open = (source, options) => new ImageProducer(source, options);

test.each(['jpeg', 'webp', 'apng', 'gif'])(
  'a path, a Node stream, a web stream, a response and memory get the same %s',
  async (format) => {
    const [file, path, stream, web] = [flipBook(3), scratch()('out'), new PassThrough(), new TransformStream()];
    const [fromStream, fromWeb, response, { data }] = await Promise.all([
      buffer(stream),
      buffer(web.readable),
      toImageResponse(open(file), { format }),
      encodeImage(open(file), { format }),
      ...[path, stream, web.writable].map((target) => writeImage(open(file), target, { format })),
    ]);
    expect([readFileSync(path), fromStream, fromWeb, await buffer(response.body)]).toEqual(Array(4).fill(data));
  },
);

test.each([
  { quality: 0 },
  { format: 'bmp' },
  { format: 'webp', effort: 7 },
  { lossless: 'yes' },
  { background: 'red' },
])('%j is refused by name, before the source is read', async (options) => {
  const meter = metered(photo);
  await expect(writeImage(open(meter.source), scratch()('a.jpg'), options)).rejects.toThrow(
    Object.keys(options).at(-1),
  );
  expect(meter.read).toBe(0);
});

test('a size that the format cannot hold is refused on the header', async () => {
  const stall = stalling(png({ width: 16_384, height: 1, colorType: 0 }), 200);
  await expect(encodeImage(open(stall.source), { format: 'webp' })).rejects.toThrow(/16384×1.*16383/);
});

test('a failure keeps an old file, and breaks a stream and a body', async () => {
  const path = scratch();
  writeFileSync(path('a.jpg'), 'old');
  chmodSync(path('a.jpg'), 0o466);
  await expect(writeImage(open(cut), path('a.jpg'))).rejects.toMatchObject({ code: 'TRUNCATED' });
  expect([readdirSync(path()), readFileSync(path('a.jpg'), 'utf8')]).toEqual([['a.jpg'], 'old']);
  await writeImage(open(flipBook(2)), path('a.jpg'), { format: 'webp' });
  expect(statSync(path('a.jpg')).mode & 0o777).toBe(0o466);

  const [stream, web] = [new PassThrough(), new TransformStream()];
  const results = await Promise.allSettled([
    buffer(stream),
    buffer(web.readable),
    ...[stream, web.writable].map((target) => writeImage(open(cut), target)),
    toImageResponse(open(cut)).then(({ body }) => buffer(body)),
  ]);
  expect(results.map(({ reason }) => reason?.code)).toEqual(Array(5).fill('TRUNCATED'));
});

test('a response sends rows before its source ends, and cancelling it releases the source', async () => {
  const meter = metered(await picture(2000, 2000).png({ compressionLevel: 0 }).toBuffer());
  const reader = (await toImageResponse(open(meter.source), { format: 'jpeg' })).body.getReader();
  expect((await reader.read()).value.length).toBeGreaterThan(1000);
  await reader.cancel();
  await vi.waitFor(() => expect(meter.released).toBe(true));
  expect(meter.read).toBeLessThan(11e6);
});

test.each([
  ['image/avif,image/webp,*/*', photo, 'image/webp'],
  ['image/webp;q=0,image/*', photo, 'image/jpeg'],
  [null, png({ width: 4, height: 4, colorType: 6 }), 'image/png'],
  ['*/*', flipBook(2), 'image/gif'],
])('Accept %s picks a format', async (accept, file, type) => {
  const { headers, body } = await toImageResponse(open(file), { accept, headers: { vary: 'Origin' } });
  await body.cancel();
  expect([headers.get('content-type'), headers.get('vary')]).toEqual([type, 'Origin, Accept']);
});

test("sinks work behind Express's compression and sessions, and a refusal can still be answered", async () => {
  const app = express().use(
    compression({ filter: () => true }),
    session({ secret: 's', resave: false, saveUninitialized: true }),
  );
  app.get('/png', (_, res) => writeImage(open(photo), res.type('png'), { format: 'png' }));
  app.get('/raw', (_, res) => writeRaw(open(photo), res));
  app.get('/bad', (_, res) => writeImage(open(bytes('text')), res).catch(({ code }) => res.status(415).send(code)));
  const base = await listen(app);
  const get = (path) => fetch(base + path);

  const response = await get('/png');
  expect([response.headers.has('content-encoding'), response.headers.has('set-cookie')]).toEqual([true, true]);
  expectSamePixels(await sharpPixels(await buffer(response.body)), await sharpPixels(photo));
  expectSamePixels(await buffer((await get('/raw')).body), await sharpPixels(photo));
  expect(await (await get('/bad')).text()).toBe('UNSUPPORTED_FORMAT');
});

const XMP =
  '<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#"><rdf:Description xmlns:tiff="http://ns.adobe.com/tiff/1.0/" tiff:Orientation="6"/></rdf:RDF></x:xmpmeta>';
const tagged = (format) =>
  picture(60, 40)
    .withExif({ IFD0: { Copyright: 'a notice' } })
    .withMetadata({ orientation: 6 })
    .withXmp(XMP)
    .toFormat(format)
    .toBuffer();

test.each(['jpeg', 'png', 'webp'])('readMetadata gives the blocks of a %s', async (format) => {
  const file = await tagged(format);
  const { exif, xmp, icc } = await readMetadata(open(file));
  expect([Buffer.from(exif).includes('a notice'), Buffer.from(xmp).toString(), Buffer.from(icc)]).toEqual([
    true,
    XMP,
    (await sharp(file).metadata()).icc,
  ]);
});

test.each(['jpeg', 'png', 'webp', 'avif'])(
  '%s has metadata only on request, with the orientation made right',
  async (format) => {
    const file = await tagged('jpeg');
    const factsOf = async (options, autoOrient) => {
      const encode = (image) => encodeImage(image.pipe(resize({ width: 20 })), { format, ...options });
      return sharp((await runSinks(open(file, { autoOrient }), { encode })).encode.value.data).metadata();
    };
    expect(await factsOf({})).not.toHaveProperty('exif');
    const kept = await factsOf({ keepMetadata: true });
    expect([
      kept.exif.includes('a notice'),
      kept.orientation ?? 1,
      kept.height,
      kept.xmp.includes('Orientation="1"'),
    ]).toEqual([true, 1, 30, true]);
    expect((await factsOf({ keepMetadata: true }, false)).autoOrient).toEqual({ width: 13, height: 20 });
  },
);

test('metadata that follows the pixels is kept too', async () => {
  const late = bytes(
    (await picture(900, 900).png().toBuffer()).subarray(0, -IEND.length),
    chunk('eXIf', exif(1)),
    IEND,
  );
  const { data } = await encodeImage(open(late), { format: 'jpeg', keepMetadata: true });
  expect((await readMetadata(open(data))).exif).toEqual(new Uint8Array(bytes('Exif\0\0', exif(1))));
});

test('toSharp hands over the pixels, and the file sink takes options', async () => {
  const extend = { top: 1, background: { r: 0, g: 0, b: 0, alpha: 0 } };
  const ours = await (await toSharp(open(photo))).extend(extend).raw().toBuffer();
  expect(ours.equals(await sharp(photo).extend(extend).raw().toBuffer())).toBe(true);

  const path = scratch()('a.webp');
  await defaultSinks().create('file', { path, animated: 'false', quality: '20' })(open(flipBook(3)));
  expect((await record(path)).frames).toEqual([]);
  expect(() => defaultSinks().create('file', { path, quality: 'high' })).toThrow(/quality/);
});
