import { encodeImage, ImageProducer, readImage, resize, runSinks, share } from 'rasterflow';
import { heicFormat } from 'rasterflow/heic';
import { createImageHandler } from 'rasterflow/server';
import { afterAll, expect, test } from 'vitest';
import { bmp } from '../support/builders/bmp.js';
import { apngOfDots, gifOfDots, repeat, webpOfDots } from '../support/builders/floods.js';
import { flipBook, gif } from '../support/builders/gif.js';
import { tiledHeic } from '../support/builders/heic.js';
import { jpeg, segment } from '../support/builders/jpeg.js';
import { bytes, picture } from '../support/builders/pictures.js';
import { chunk, IEND, imageData, png, pngStart } from '../support/builders/png.js';
import { heicFile } from '../support/heic/files.js';
import { consumer, DONE } from '../support/record.js';
import { chunked } from '../support/sources.js';

// A benchmark, which uses the tests' builders: the time of ten times the work, as a ratio to the time of once.

const size = { width: 8, height: 8 };
const table = {};
afterAll(() => console.table(table));

async function produce(producer, consumers = 1) {
  for (let i = 0; i < consumers; i++) producer.addConsumer(consumer());
  expect((await producer.startProduction()).status).toBe(DONE);
}
const whole = (file) => () => produce(new ImageProducer(file));
const inPieces = (file, bytes) => () => produce(new ImageProducer(chunked(file, [bytes])));
const tall = (rows) => picture(500, rows);
const line = (pixels) => ({ width: 100, height: pixels / 100 });
const encoded = (file, format, shape) => () =>
  encodeImage(new ImageProducer(chunked(file, [16_384])).pipe(resize(shape)), {
    format,
    effort: format === 'png' ? undefined : 1,
  });

function askedAtOnce(count) {
  const file = png(size);
  const handle = createImageHandler({ load: () => file, queue: count });
  const ask = async () => (await handle(new Request('http://localhost/images/a?format=png'))).arrayBuffer();
  return () => Promise.all(Array.from({ length: count }, ask));
}

test.each([
  ['JPEG rows', 6000, async (n) => inPieces(await tall(n).jpeg().toBuffer(), 16_384)],
  ['PNG rows', 2000, async (n) => inPieces(await tall(n).png().toBuffer(), 16_384)],
  [
    'rows into readImage, turned and scaled',
    2000,
    (n) => {
      const file = png({ width: 500, height: n, orientation: 6 });
      return () => readImage(new ImageProducer(file).pipe(resize({ height: 100 })));
    },
  ],
  ['GIF frames', 10_000, (n) => whole(gifOfDots(n))],
  ['APNG frames', 1000, (n) => whole(apngOfDots(n))],
  ['WebP frames', 300, async (n) => whole(await webpOfDots(n))],
  [
    'empty IDAT chunks',
    100_000,
    (n) => whole(bytes(pngStart(size), repeat(chunk('IDAT'), n), chunk('IDAT', imageData(size)), IEND)),
  ],
  ['one-byte IDAT chunks', 30_000, (n) => whole(png({ ...line(n / 3), idatBytes: 1 }))],
  ['text chunks', 100_000, (n) => whole(png({ ...size, extra: [repeat(chunk('tEXt', 'a\0b'), n)] }))],
  ['JPEG comments', 100_000, (n) => whole(jpeg({ ...size, extra: [repeat(segment(0xfe, 'a'), n)] }))],
  ['JPEG bytes, one at a time', 50_000, (n) => inPieces(jpeg(line(n)), 1)],
  [
    'progressive JPEG bytes, one at a time',
    100,
    async (n) => inPieces(await tall(n).jpeg({ progressive: true }).toBuffer(), 1),
  ],
  ['PNG bytes, one at a time', 5000, (n) => inPieces(png(line(n)), 1)],
  ['GIF bytes, one at a time', 20_000, (n) => inPieces(gif(line(n)), 1)],
  ['BMP bytes, one at a time', 5000, (n) => inPieces(bmp({ ...line(n), bits: 24 }).file, 1)],
  ...['jpeg', 'png', 'webp', 'gif', 'avif', 'tiff'].map((format) => [
    `rows resized into ${format}`,
    1600,
    async (n) => encoded(await tall(n).jpeg().toBuffer(), format, { width: 400 }),
  ]),
  ...['gif', 'webp', 'apng'].map((format) => [
    `frames resized into ${format}`,
    200,
    (n) => encoded(flipBook(n), format, { width: 10, height: 10, fit: 'contain' }),
  ]),
  [
    'sizes of one decode',
    20,
    (n) => {
      const sinks = Array.from(
        { length: n },
        (_, i) => (image) => readImage(image.pipe(resize({ width: 9 + (i % 20) }))),
      );
      return () => runSinks(new ImageProducer(png({ width: 200, height: 200 })), { ...sinks });
    },
  ],
  [
    'HEIC tiles',
    200,
    (n) => {
      const file = tiledHeic([heicFile('ramp')], 64, 640, 6.4 * n);
      return () => produce(new ImageProducer(chunked(file, [16_384]), { formats: [heicFormat] }));
    },
  ],
  ["requests in the handler's queue", 300, askedAtOnce],
  ['consumers', 5000, (n) => () => produce(new ImageProducer(gifOfDots(20)), n)],
  ['consumers of share', 300, (n) => () => produce(share(new ImageProducer(gifOfDots(20))), n)],
])('%s', async (name, count, prepare) => {
  async function fastest(work, runs) {
    const times = [];
    for (let i = 0; i < runs; i++) times.push(-performance.now() + (await work().then(() => performance.now())));
    return Math.min(...times);
  }
  const [once, tenfold] = [await fastest(await prepare(count), 4), await fastest(await prepare(10 * count), 2)];
  table[name] = {
    count,
    ms: Math.round(once),
    'ten times, ms': Math.round(tenfold),
    ratio: Number((tenfold / once).toFixed(1)),
  };
  expect(tenfold / once).toBeLessThan(25);
});
