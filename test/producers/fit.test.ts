import { ImageProducer, probe, XSizeChooser } from 'rasterflow';
import sharp from 'sharp';
import { expect, test, vi } from 'vitest';
import { flipBook } from '../support/builders/gif.js';
import { jpeg } from '../support/builders/jpeg.js';
import { noise, picture } from '../support/builders/pictures.js';
import { rasterflow } from '../support/command.js';
import { scratch } from '../support/files.js';
import { DONE, Recorder, record } from '../support/record.js';
import { expectScaledAsBySharp } from '../support/scaled.js';
import { chunked, stalling } from '../support/sources.js';

const turned = jpeg({ width: 200, height: 100, orientation: 6 });

function choosing(chooseSize, options) {
  const producer = new ImageProducer(turned, options);
  producer.advise(XSizeChooser, { chooseSize });
  return producer;
}

test('fit is for the upright image, may leave a side out, and never enlarges', async () => {
  expect(await record(turned, { fit: { width: 50 } })).toMatchObject({ width: 50, height: 100 });
  expect(await record(turned, { fit: { width: 900, height: 900 } })).toMatchObject({ width: 100, height: 200 });
  expect(() => new ImageProducer(turned, { fit: { width: 0 } })).toThrow(/width must be/);
});

test('the chooser sees the upright header once, and comes before the option', async () => {
  const chooseSize = vi.fn(async () => ({ height: 20 }));
  expect(await record(choosing(chooseSize, { fit: { width: 50 } }))).toMatchObject({ width: 10, height: 20 });
  expect(chooseSize.mock.calls).toEqual([[100, 200, expect.objectContaining({ format: 'jpeg' })]]);
  expect(await probe(choosing(() => undefined, { fit: { width: 50 } }))).toMatchObject({ width: 50 });
});

test('a chooser that throws refuses the image, and the pixel limit is for the stored size', async () => {
  const refused = await record(choosing(() => Promise.reject(new Error('too tall'))));
  expect([refused.calls, refused.error.code, refused.error.message]).toEqual([
    ['end'],
    'CONSUMER_FAILED',
    'The size chooser failed: too tall',
  ]);
  expect((await record(turned, { fit: { width: 9 }, limits: { maxPixels: 999 } })).error.code).toBe('LIMIT_EXCEEDED');
});

test.each(['jpeg', 'png'])('a streamed %s is scaled while it arrives, and a cut one keeps its rows', async (format) => {
  const file = await picture(600, 600).toFormat(format).toBuffer();
  const [stall, recorder] = [stalling(file, file.length >> 1), new Recorder()];
  const producer = new ImageProducer(stall.source, { fit: { width: 100 } });
  producer.addConsumer(recorder);
  const outcome = producer.startProduction();
  await vi.waitFor(() => expect(recorder.painted).toBeGreaterThan(3000));
  stall.resume();
  expect([(await outcome).status, recorder.faults, recorder.info.topDown]).toEqual([DONE, [], true]);

  const cut = await record(file.subarray(0, file.length >> 1), { fit: { width: 100 } });
  expect([cut.error.code, cut.painted > 3000]).toEqual(['TRUNCATED', true]);
});

test('fit scales every frame, and an SVG', async () => {
  const got = await record(flipBook(3), { fit: { width: 8 } });
  expect([got.width, got.height, got.frames.length]).toEqual([8, 6, 3]);
  const svg = Buffer.from(
    '<svg xmlns="http://www.w3.org/2000/svg" width="301" height="97"><rect width="301" height="97" fill="red"/></svg>',
  );
  const drawn = await record(svg, { fit: { width: 50 } });
  expect([drawn.status, drawn.height, ...drawn.rgba.subarray(440, 444)]).toEqual([DONE, 16, 255, 0, 0, 255]);
});

test('--fit', async () => {
  const path = scratch();
  await picture(200, 100).toFile(path('in.jpg'));
  await rasterflow('decode', path('in.jpg'), '--fit', '40x40', '-o', path('out.png'));
  expect(await probe(new ImageProducer(path('out.png')))).toMatchObject({ width: 40, height: 20 });
  expect(await rasterflow('decode', path('in.jpg'), '--fit', 'big')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/400x300/),
  });
});

test.each([
  [1000, 750, 150, 112],
  [800, 530, 200, 132],
])('a %i×%i WebP rounds a half as sharp does', async (width, height, fitted, expected) => {
  const file = await picture(width, height).webp({ effort: 0 }).toBuffer();
  expect(await record(file, { fit: { width: fitted } })).toMatchObject({ width: fitted, height: expected });
});

test.each([
  [793, 7, 61],
  [545, 13, 160],
  [861, 5, 33],
])("a streamed %i×%i strip is within 3 of sharp's thumbnail", async (width, height, fitted) => {
  const file = await sharp(noise(6 * 6 * 3), { raw: { width: 6, height: 6, channels: 3 } })
    .resize(width, height, { fit: 'fill' })
    .jpeg()
    .toBuffer();
  await expectScaledAsBySharp(await record(chunked(file, [200], 1), { fit: { width: fitted } }), file, {
    width: fitted,
  });
});

test("a side of exactly a half rounds as sharp's does", async () => {
  const file = await picture(184, 115).png().toBuffer();
  const { info } = await sharp(file).resize({ width: 108 }).toBuffer({ resolveWithObject: true });
  expect((await record(file, { fit: { width: 108 } })).height).toBe(info.height);
});
