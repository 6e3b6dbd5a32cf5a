import { PassThrough, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import {
  defaultSinks,
  ImageProducer,
  MemoryImageProducer,
  probe,
  readBitmap,
  readXImage,
  runSinks,
  statistics,
  thumbHash,
  writePng,
  writeRaw,
} from 'rasterflow';
import sharp from 'sharp';
import { thumbHashToAverageRGBA } from 'thumbhash';
import { expect, test, vi } from 'vitest';
import { bmp } from '../support/builders/bmp.js';
import { HELD_BACK_BYTES, jpeg } from '../support/builders/jpeg.js';
import { picture } from '../support/builders/pictures.js';
import { PNG_KINDS, png } from '../support/builders/png.js';
import { transparentIndices } from '../support/original-producer.js';
import { expectSamePixels, record, sharpPixels } from '../support/record.js';
import { chunked, metered, sleep, stalling } from '../support/sources.js';

async function written(write, producer) {
  const output = new PassThrough();
  return (await Promise.all([buffer(output), write(producer, output)]))[0];
}

test('every sink takes a producer of the original contract', async () => {
  const expected = [255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 0, 0];
  expectSamePixels((await readBitmap(transparentIndices())).data, expected);
  expectSamePixels(await written(writeRaw, transparentIndices()), expected);
  expectSamePixels(await sharpPixels(await written(writePng, transparentIndices())), expected);
  expect(
    (await readXImage(transparentIndices(), { depth: 16, redMask: 0xf800, greenMask: 0x7e0, blueMask: 0x1f })).getPixel(
      1,
      0,
    ),
  ).toBe(0x7e0);
  expect(await statistics(transparentIndices())).toMatchObject({
    mean: { r: 127.5, g: 127.5, b: 0 },
    hasTransparency: true,
  });
  expect(await thumbHash(transparentIndices())).toMatch(/^[\w+/]{20,}=*$/);
});

test.each(PNG_KINDS)('writePng keeps all bits of %j', async (kind) => {
  const deep = (file) => sharp(file).toColourspace('rgb16').ensureAlpha().raw({ depth: 'ushort' }).toBuffer();
  const read = kind.bitDepth === 16 ? deep : sharpPixels;
  for (const orientation of [1, 3]) {
    const file = png({ ...kind, width: 19, height: 7, orientation });
    const upright = await sharp(file, { autoOrient: true })
      .toColourspace(kind.bitDepth === 16 ? 'rgb16' : 'srgb')
      .png()
      .toBuffer();
    expect((await read(await written(writePng, new ImageProducer(file)))).equals(await read(upright))).toBe(true);
  }
});

test.each([writePng, writeRaw])('%o writes rows before the last byte', async (write) => {
  const file = jpeg({ width: 200, height: 400 });
  const [stall, output] = [stalling(file, (file.length >> 1) + HELD_BACK_BYTES), new PassThrough()];
  let length = 0;
  output.on('data', (bytes) => {
    length += bytes.length;
  });
  const done = write(new ImageProducer(stall.source), output);
  await vi.waitFor(() => expect(length).toBeGreaterThan(20_000));
  stall.resume();
  await done;
});

test('writeRaw waits for its stream, and lets go when that closes', async () => {
  const meter = metered(bmp({ width: 900, height: 900, bits: 24, topDown: true }).file);
  const output = new Writable({ write() {} });
  const done = writeRaw(new ImageProducer(meter.source), output);
  await sleep(100);
  expect(meter.read).toBeLessThan(1_500_000);
  output.destroy(new Error('closed'));
  await expect(done).rejects.toThrow('closed');
  await vi.waitFor(() => expect(meter.released).toBe(true));
});

test('statistics count each pixel once, whatever the passes', async () => {
  const file = await picture(120, 90).jpeg({ progressive: true }).toBuffer();
  const { histogram, mean, hasTransparency } = await statistics(new ImageProducer(chunked(file, [700], 5)));
  expect([histogram.alpha[255], histogram.red.reduce((a, b) => a + b), hasTransparency]).toEqual([
    10_800,
    10_800,
    false,
  ]);
  expect(mean.g).toBeCloseTo((await sharp(file).stats()).channels[1].mean, 5);
});

test('the dominant colour is not that of transparent pixels', async () => {
  const data = Uint8Array.of(0, 0, 0, 0, 0, 0, 0, 0, 200, 100, 50, 255);
  expect((await statistics(new MemoryImageProducer({ width: 3, height: 1, data }))).dominant).toEqual({
    r: 200,
    g: 100,
    b: 50,
  });
});

test('a ThumbHash has the colour of its image', async () => {
  const file = await sharp({ create: { width: 640, height: 300, channels: 3, background: '#3060c0' } })
    .png()
    .toBuffer();
  const { r, g, b } = thumbHashToAverageRGBA(Buffer.from(await thumbHash(new ImageProducer(file)), 'base64'));
  for (const [level, expected] of [
    [r, 0x30],
    [g, 0x60],
    [b, 0xc0],
  ])
    expect(Math.abs(level * 255 - expected)).toBeLessThan(6);
});

test('runSinks feeds early, late, idle and failing sinks from one stream', async () => {
  const results = await runSinks(new ImageProducer(chunked(jpeg({ width: 64, height: 48 }))), {
    probe,
    late: (producer) => sleep(30).then(() => statistics(producer)),
    idle: () => 'nothing',
    broken: (producer) => probe(producer).then(() => Promise.reject(new Error('no room'))),
  });
  expect(results).toMatchObject({
    probe: { value: { width: 64 } },
    late: { value: { height: 48 } },
    idle: { value: 'nothing' },
    broken: { reason: { message: 'no room' } },
  });
});

test('registries are separate, and name what they know', () => {
  const registry = defaultSinks().register('header', () => probe);
  expect(registry.create('header')).toBe(probe);
  expect(() => defaultSinks().create('header')).toThrow('no sink named header; the sinks are stats, thumbhash');
  expect(() => registry.register('stats', () => probe)).toThrow(/already/);
  expect(() => registry.create('file')).toThrow(/needs the option path/);
  expect(() => registry.create('stats', { bins: '4' })).toThrow(/no option bins/);
});

test('a palette image fills a bitmap of masks', async () => {
  const file = png({ width: 9, height: 4, colorType: 3 });
  const bitmap = await readBitmap(new ImageProducer(file));
  expectSamePixels((await record(new MemoryImageProducer(bitmap))).rgba, await sharpPixels(file));
});
