import { IllegalArgumentException, ImageProducer } from 'rasterflow';
import { expect, test, vi } from 'vitest';
import { jpeg, segment } from '../../support/builders/jpeg.js';
import { bytes, noise, picture } from '../../support/builders/pictures.js';
import { DONE, expectSamePixels, Recorder, record, sharpPixels } from '../../support/record.js';
import { hesitant, stalling } from '../../support/sources.js';

const file = jpeg({ width: 200, height: 400 });

function padRestart(plain) {
  const at = plain.indexOf(bytes([0xff, 0xd0]));
  return bytes(plain.subarray(0, at), Array(40).fill(1), plain.subarray(at));
}

test('rows are final soon after their bytes', async () => {
  const file = jpeg({ width: 1000, height: 400 });
  const stall = stalling(file, file.length >> 1);
  const producer = new ImageProducer(stall.source);
  const recorder = new Recorder();
  producer.addConsumer(recorder);
  const outcome = producer.startProduction();
  await vi.waitFor(() => expect(recorder.painted / 1000).toBeGreaterThan(160), 10_000);
  stall.resume();
  expect((await outcome).status).toBe(DONE);
  expectSamePixels(recorder.rgba, await sharpPixels(file));
});

test.each([
  ['4:2:0', (image) => image.jpeg()],
  ['4:4:4 at full quality', (image) => image.jpeg({ quality: 100, chromaSubsampling: '4:4:4' })],
  ['a P3 profile', (image) => image.withIccProfile('p3').jpeg()],
  ['CMYK', (image) => image.toColourspace('cmyk').jpeg()],
  ['grey', (image) => image.toColourspace('b-w').jpeg()],
  ['progressive', (image) => image.jpeg({ progressive: true })],
])('a large file comes in bands without seams: %s', async (_name, encode) => {
  const large = await encode(picture(1203, 1001)).toBuffer();
  const got = await record(large);
  expect(got.rects.length).toBeGreaterThan(1);
  expectSamePixels(got.rgba, await sharpPixels(large));
});

test('grey goes by bytes', async () => {
  const got = await record(jpeg({ width: 9, height: 9, sampling: 'gray' }));
  expect([got.info.colorType, got.calls]).toEqual(['gray', ['init', 'model', 'bytes', 'end']]);
});

test('a turned image arrives as columns, unless autoOrient is off', async () => {
  const turned = jpeg({ width: 40, height: 24, orientation: 6 });
  expect(await record(turned)).toMatchObject({ width: 24, height: 40, info: { orientation: 6, topDown: false } });
  expect(await record(turned, { autoOrient: false })).toMatchObject({
    width: 40,
    info: { orientation: 6, topDown: true },
  });
});

test.each([
  ['trailing data', bytes(file, noise(5000)), /5000 bytes follow/],
  ['a second image, as in MPO and motion photos', bytes(file, jpeg({ width: 8, height: 8 })), /bytes follow/],
  ['no end marker', file.subarray(0, -2), /no end marker/],
  ['bytes between segments', jpeg({ width: 200, height: 400, extra: [[0, 0, 0, 0xff, 0xff]] }), /stray bytes/],
  ['bytes before a restart marker', padRestart(jpeg({ width: 200, height: 400, restartInterval: 300 })), /stray bytes/],
])('opens with a warning: %s', async (_name, odd, message) => {
  for (const source of [odd, hesitant(odd)]) {
    const got = await record(source);
    expect([got.status, got.warnings.join()]).toEqual([DONE, expect.stringMatching(message)]);
    expectSamePixels(got.rgba, await sharpPixels(bytes(odd, [0xff, 0xd9]), { failOn: 'error' }));
  }
});

test('megabytes of metadata with a thumbnail in them open, and count against the limit', async () => {
  const extra = Array(50).fill(segment(0xe1, jpeg({ width: 8, height: 8 }), noise(60_000)));
  const heavy = jpeg({ width: 200, height: 400, extra });
  expectSamePixels((await record(heavy)).rgba, await sharpPixels(file));
  expect((await record(heavy, { limits: { maxMetadataBytes: 1e6 } })).error.message).toMatch(/limits.maxMetadataBytes/);
});

test('a hole in the scan is CORRUPT, after the rows above it', async () => {
  const withRestarts = jpeg({ width: 200, height: 400, restartInterval: 13 });
  const middle = withRestarts.length >> 1;
  const damaged = bytes(withRestarts.subarray(0, middle), withRestarts.subarray(middle + 2000));
  for (const source of [damaged, hesitant(damaged)]) {
    const got = await record(source);
    expect([got.error.code, got.painted > 200 * 150]).toEqual(['CORRUPT', true]);
  }
});

test('a progressive file without its end marker opens', async () => {
  const whole = await picture(90, 70).jpeg({ progressive: true }).toBuffer();
  const got = await record(whole.subarray(0, -2));
  expect(got.warnings).toEqual([expect.stringMatching(/no end marker/)]);
  expectSamePixels(got.rgba, await sharpPixels(whole));
  expect((await record(whole.subarray(0, -40))).error.code).toBe('TRUNCATED');
});

test.each(['4:2:0', '4:4:4'])(
  'a progressive %s file that is reduced 9 times gives its final rows before its last scan has come',
  async (chromaSubsampling) => {
    const whole = await picture(900, 630).jpeg({ progressive: true, chromaSubsampling }).toBuffer();
    const options = { fit: { width: 100 }, previews: false };
    const lastScan = whole.lastIndexOf(bytes([0xff, 0xda]));
    const stall = stalling(whole, (lastScan + whole.length) >> 1);
    const producer = new ImageProducer(stall.source, options);
    const recorder = new Recorder();
    producer.addConsumer(recorder);
    const outcome = producer.startProduction();
    await vi.waitFor(() => expect(recorder.painted).toBe(100 * 70), 10_000);
    expectSamePixels(recorder.rgba, (await record(whole, options)).rgba);
    stall.resume();
    expect([(await outcome).status, recorder.painted, recorder.faults]).toEqual([DONE, 100 * 70, []]);
  },
);

test.each([
  ['baseline', (image) => image.jpeg()],
  ['progressive', (image) => image.jpeg({ progressive: true })],
  ['grey', (image) => image.toColourspace('b-w').jpeg()],
  ['CMYK', (image) => image.toColourspace('cmyk').jpeg()],
  ['turned, in P3', (image) => image.withMetadata({ orientation: 6 }).withIccProfile('p3').jpeg()],
])("jpegDecoder: 'sharp' gives the same pixels at full size: %s", async (_name, encode) => {
  const photo = await encode(picture(203, 101)).toBuffer();
  const got = await record(hesitant(photo), { jpegDecoder: 'sharp' });
  expect([got.status, got.warnings, got.passes]).toEqual([DONE, [], []]);
  expectSamePixels(got.rgba, (await record(photo, { jpegDecoder: 'streaming' })).rgba);
});

test("a hole in the scan is only a warning with jpegDecoder: 'sharp'", async () => {
  const withRestarts = jpeg({ width: 200, height: 400, restartInterval: 13 });
  const middle = withRestarts.length >> 1;
  const damaged = bytes(withRestarts.subarray(0, middle), withRestarts.subarray(middle + 2000));
  const got = await record(damaged, { jpegDecoder: 'sharp' });
  expect([got.status, got.warnings]).toEqual([DONE, [expect.stringMatching(/may be damaged/)]]);
});

test.each(['libjpeg', '', null, true])('jpegDecoder: %j is refused', (jpegDecoder) => {
  const make = () => new ImageProducer(file, { jpegDecoder });
  expect(make).toThrow(IllegalArgumentException);
  expect(make).toThrow(/jpegDecoder/);
});
