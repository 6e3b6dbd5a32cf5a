import { encodeImage, fromEvents, ImageProducer } from 'rasterflow';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { meanError, record } from '../../support/record.js';
import { usePool } from '../../support/threads.js';

const [width, height, count] = [240, 136, 10];

/** A GIF from a function of x, y and the frame that gives RGBA. */
function film(pixel) {
  const rgba = Buffer.alloc(4 * width * height * count);
  for (let i = 0; i < rgba.length / 4; i++) {
    rgba.set(pixel(i % width, Math.floor(i / width) % height, Math.floor(i / width / height)), 4 * i);
  }
  const raw = { width, height: height * count, channels: 4, pageHeight: height };
  return sharp(rgba, { raw }).gif({ dither: 0, effort: 1 }).toBuffer();
}
const ground = (x, y) => [
  60 + 50 * Math.sin(x / 9) * Math.cos(y / 5),
  110 + y / 2,
  170 + 60 * Math.sin((x * y) / 900),
  255,
];
const inSquare = (x, y, t) => Math.abs(x - 20 - 20 * t) < 12 && Math.abs(y - 60 - 3 * t) < 12;
const square = await film((x, y, t) => (inSquare(x, y, t) ? [255, 0, 0, 255] : ground(x, y)));
const twoSpots = await film((x, y, t) =>
  Math.hypot(x - 10 - 2 * t, y - 120) < 4 || (y < 8 && x > 220 && x < 222 + t) ? [255, 255, 0, 255] : ground(x, y),
);
const encode = async (file, options, fit) => (await encodeImage(new ImageProducer(file, { fit }), options)).data;
const framesOf = async (file, fit) => (await record(file, { fit })).frames.map(({ rgba }) => rgba);
const worstOf = (a, b) => a.reduce((worst, level, i) => Math.max(worst, Math.abs(level - b[i])), 0);

test('a lossy WebP has no trail behind a moving shape', async () => {
  const [[truth], [last]] = [
    (await framesOf(square)).slice(-1),
    (await framesOf(await encode(square, { format: 'webp' }))).slice(-1),
  ];
  const behind = (rgba) => rgba.filter((_, i) => (i >> 2) % width < 170);
  expect(worstOf(behind(last), behind(truth))).toBeLessThan(30);
});

test('a WebP does not code again what lies between two changes, and has no seams there', async () => {
  const webp = await encode(twoSpots, { format: 'webp' });
  const [frames, truth] = [await framesOf(webp), await framesOf(twoSpots)];
  const middle = (rgba) => rgba.subarray(4 * width * 24, 4 * width * 104);
  expect(worstOf(middle(frames[0]), middle(frames.at(-1)))).toBe(0);
  expect(meanError(frames.at(-1), truth.at(-1))).toBeLessThan(meanError(frames[0], truth[0]) + 0.1);
  expect(webp.length).toBeLessThan((await sharp(twoSpots, { animated: true }).webp().toBuffer()).length);
});

test('a drawing is stored without loss where that is smaller, unless the options say otherwise', async () => {
  const drawing = await film((x, y, t) => (inSquare(x, y, t) ? [255, 0, 0, 255] : [0, 160, 60, 255]));
  const [chosen, lossy] = [
    await encode(drawing, { format: 'webp' }),
    await encode(drawing, { format: 'webp', lossless: false }),
  ];
  expect(worstOf((await framesOf(chosen)).at(-1), (await framesOf(drawing)).at(-1))).toBe(0);
  expect([chosen.length < lossy.length, lossy.includes('VP8L')]).toEqual([true, false]);
});

test('a GIF stays exact, and a smaller one is smaller than its source and than the one from sharp', async () => {
  const [copy, truth] = [await framesOf(await encode(square, { format: 'gif' })), await framesOf(square)];
  expect(copy.map((rgba, i) => worstOf(rgba, truth[i]))).toEqual(Array(count).fill(0));

  const smaller = await encode(square, { format: 'gif' }, { width: 150 });
  const sharps = await sharp(square, { animated: true }).resize(150).gif().toBuffer();
  expect(smaller.length).toBeLessThan(Math.min(square.length, sharps.length));
  expect(worstOf((await framesOf(smaller)).at(-1), (await framesOf(square, { width: 150 })).at(-1))).toBeLessThan(32);
});

test('a GIF stays exact when a frame changes all 256 colours and leaves some pixels', async () => {
  const palette = Uint32Array.from({ length: 256 }, (_, i) => (i << 24) | ((255 - i) << 8) | 0xff);
  const shown = [0, 1].map((t) => Uint8Array.from({ length: 32 * 32 }, (_, i) => (i % 3 ? i + 7 * t : i)));
  const source = () =>
    fromEvents([
      { type: 'init', width: 32, height: 32, info: { colorType: 'palette', loop: 0 } },
      ...shown.flatMap((data, index) => [
        { type: 'pixels', x: 0, y: 0, width: 32, height: 32, encoding: 'indexed', data, palette },
        { type: 'frame', index, duration: 50 },
      ]),
    ]);
  const frames = await framesOf((await encodeImage(source(), { format: 'gif' })).data);
  expect(frames.map((rgba) => [...rgba.filter((_, i) => i % 4 === 0)])).toEqual(shown.map((data) => [...data]));
});

test.each(['gif', 'webp'])('an animated %s has the same bytes from a thread', async (format) => {
  const inPlace = await encode(square, { format }, { width: 150 });
  const { tasks } = usePool(1);
  expect((await encode(square, { format }, { width: 150 })).equals(inPlace)).toBe(true);
  expect(tasks()).toContain(`${format} patches`);
});
