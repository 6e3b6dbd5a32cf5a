import {
  crop,
  defineOperator,
  dropFrames,
  events,
  flatten,
  flip,
  flop,
  frames,
  grayscale,
  ImageProducer,
  MemoryImageProducer,
  mapPixels,
  probe,
  readImage,
  resize,
  takeFrames,
} from 'rasterflow';
import sharp from 'sharp';
import { describe, expect, test, vi } from 'vitest';
import { flipBook, gif, longGif } from '../../support/builders/gif.js';
import { picture } from '../../support/builders/pictures.js';
import { png } from '../../support/builders/png.js';
import { transparentIndices } from '../../support/original-producer.js';
import { ABORTED, consumer, DONE, ERROR, expectSamePixels, meanError, record } from '../../support/record.js';
import { chunked, metered, never, sleep } from '../../support/sources.js';

const invert = () => mapPixels((r, g, b, a) => [255 - r, 255 - g, 255 - b, a]);
const piped = (source, ...operators) => record(new ImageProducer(source).pipe(...operators));
const paletted = png({ width: 20, height: 10, colorType: 3 });
const long = longGif();

describe.each(
  Object.entries({
    crop: crop({ x: 1, y: 1, width: 5, height: 5 }),
    resize: resize({ width: 7 }),
    grayscale: grayscale(),
    flip: flip(),
    flop: flop(),
    flatten: flatten('#08f'),
    mapPixels: invert(),
    takeFrames: takeFrames(500),
    dropFrames: dropFrames(() => false),
  }),
)('%s', (_name, operator) => {
  test('gives for each frame what it gives for that frame alone', async () => {
    const file = gif({
      width: 12,
      height: 9,
      frames: [
        { x: 2, y: 1, width: 6, height: 5, transparent: true },
        { x: 5, y: 4, width: 7, height: 5, seed: 2, dispose: 'clear' },
        { width: 3, height: 3, seed: 3 },
      ],
    });
    const got = await piped(file, operator);
    expect(got.frames).toHaveLength(3);
    for await (const frame of frames(new ImageProducer(file))) {
      expectSamePixels(
        got.frames[frame.index].rgba,
        (await record(new MemoryImageProducer(frame).pipe(operator))).rgba,
      );
    }
  });

  test('keeps passes', async () => {
    const file = png({ width: 64, height: 64, interlaced: true });
    const got = await piped(chunked(file, [1500], 4), operator);
    expect(got.passes.length).toBeGreaterThan(0);
    expectSamePixels(got.rgba, (await piped(file, operator)).rgba);
  });

  test('delivers the frames before an error, and then the error', async () => {
    const got = await piped(flipBook(4).subarray(0, -30), operator);
    expect([got.status, got.error.code, got.frames.length]).toEqual([ERROR, 'TRUNCATED', 3]);
    expect((await piped(Buffer.alloc(0), operator)).calls).toEqual(['end']);
  });

  test('releases the source when its consumer leaves', async () => {
    const meter = metered(long);
    await probe(new ImageProducer(meter.source).pipe(operator));
    await vi.waitFor(() => expect(meter.released).toBe(true));
    expect(meter.read).toBeLessThan(long.length / 2);
  });

  test('holds the source back for a stuck consumer, and passes an abort on', async () => {
    const [meter, abort] = [metered(long), new AbortController()];
    const producer = new ImageProducer(meter.source, { signal: abort.signal }).pipe(operator);
    producer.addConsumer(consumer({ setColorModel: never }));
    const outcome = producer.startProduction();
    await sleep(40);
    expect(meter.read).toBeLessThan(long.length / 2);
    abort.abort();
    expect((await outcome).status).toBe(ABORTED);
  });
});

test.each([crop({ x: 1, y: 1, width: 5, height: 5 }), grayscale(), flip(), flop(), flatten('#fff'), invert()])(
  'operator %# leaves a palette unexpanded',
  async (operator) => expect((await piped(paletted, operator)).calls).toEqual(['init', 'model', 'bytes', 'end']),
);

test('a crop outside the image gives both sizes', async () => {
  const { error } = await piped(paletted, crop({ x: 15, y: 0, width: 6, height: 4 }));
  expect(error.message).toMatch(/6×4 at \(15, 0\).*20×10/);
});

test.each([
  () => crop({ x: -1, y: 0, width: 1, height: 1 }),
  () => resize({}),
  () => resize({ width: 1.5 }),
  () => flatten('mauve'),
  () => flatten({ r: 300, g: 0, b: 0 }),
  () => takeFrames(0),
])('bad arguments %# throw at once', (make) => expect(make).toThrow(/must be|needs/));

test("grayscale and flatten are within a level of sharp's", async () => {
  const file = await picture(60, 40, 4).png().toBuffer();
  const background = { r: 0, g: 136, b: 255 };
  for (const [operator, truth] of [
    [grayscale(), sharp(await sharp(file).grayscale().png().toBuffer())],
    [flatten(background), sharp(file).flatten({ background })],
  ]) {
    const expected = await sharp(await truth.png().toBuffer())
      .ensureAlpha()
      .raw()
      .toBuffer();
    expect((await piped(file, operator)).rgba.every((value, i) => Math.abs(value - expected[i]) <= 1)).toBe(true);
  }
  const { image } = await readImage(new ImageProducer(png({ width: 9, height: 9 })).pipe(grayscale()));
  expect(image.getImageType()).toBe('Gray8');
});

test('mapPixels sees palette entries, clamps, and keeps 16 bits', async () => {
  const mapping = vi.fn((r, g, b, a) => [r + 999, g - 999, b, a]);
  const got = await piped(png({ width: 50, height: 50, colorType: 3, bitDepth: 2 }), mapPixels(mapping));
  expect([got.rgba[0], got.rgba[1], mapping.mock.calls.length]).toEqual([255, 0, 4]);

  const deep = new ImageProducer(png({ width: 5, height: 5, bitDepth: 16 }));
  const samples = async (producer) => {
    for await (const event of events(producer)) if (event.type === 'pixels') return event.data;
  };
  expect(await samples(deep.pipe(invert(), invert()))).toEqual(await samples(deep));
});

test('resize leaves no dark fringe and no seams', async () => {
  const data = Uint8Array.from({ length: 40 * 40 * 4 }, (_, i) => ((i >> 2) % 40 < 19 ? 255 : 0));
  const { rgba } = await record(new MemoryImageProducer({ width: 40, height: 40, data }).pipe(resize({ width: 9 })));
  expect(rgba.every((value, i) => i % 4 === 3 || rgba[i | 3] === 0 || value === 255)).toBe(true);

  const file = await picture(300, 300).png().toBuffer();
  const inBands = await piped(chunked(file, [20_000], 15), resize({ width: 70 }));
  expect(inBands.rects.length).toBeGreaterThan(3);
  expect(meanError(inBands.rgba, (await piped(file, resize({ width: 70 }))).rgba)).toBe(0);
});

test('takeFrames ends as a success, and reads no further', async () => {
  const meter = metered(long);
  const got = await piped(meter.source, takeFrames(2));
  expect([got.status, got.frames.length, meter.read < long.length / 2]).toEqual([DONE, 2, true]);
});

test.each([
  [40, [80, 80, 40]],
  [0, [200, 200, 0]],
])('dropFrames keeps the played length of frames of %i ms', async (duration, merged) => {
  const file = flipBook(5, { duration });
  const [all, kept] = [
    await record(file),
    await piped(
      file,
      dropFrames(({ index }) => index % 2 === 1),
    ),
  ];
  expect(kept.frames).toEqual(merged.map((duration, index) => ({ index, duration, rgba: all.frames[2 * index].rgba })));
});

test('an operator takes a producer of the original contract', async () => {
  const { rgba } = await record(flatten('#00f')(transparentIndices()));
  expect([...rgba]).toEqual([255, 0, 0, 255, 0, 255, 0, 255, 0, 0, 255, 255]);
});

test("a user's operator is checked, and its failure is a consumer's", async () => {
  const shift = defineOperator(async function* (events) {
    for await (const event of events) yield event.type === 'pixels' ? { ...event, x: 1 } : event;
  });
  expect((await piped(paletted, shift)).error.message).toMatch(/not inside/);
  const { error } = await piped(
    paletted,
    mapPixels(() => JSON.parse('?')),
  );
  expect([error.code, error.cause.name]).toEqual(['CONSUMER_FAILED', 'SyntaxError']);
});
