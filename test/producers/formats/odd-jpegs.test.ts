import fc from 'fast-check';
import { ImageProducer } from 'rasterflow';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { seeded } from '../../support/arbitraries.js';
import { flipBook } from '../../support/builders/gif.js';
import { jpeg, segment } from '../../support/builders/jpeg.js';
import { bytes, noise, picture, uint16 } from '../../support/builders/pictures.js';
import { consumer, DONE, expectSamePixels, record, sharpPixels } from '../../support/record.js';
import { chunked, hesitant } from '../../support/sources.js';

const photo = await picture(320, 240).jpeg().toBuffer();
const END = [0xff, 0xd9];
const withSegments = (...segments) => bytes(photo.subarray(0, 2), ...segments, photo.subarray(2));

function fromSheetFeeder(claimedHeight) {
  const file = bytes(photo.subarray(0, -2), segment(0xdc, uint16(240)), END);
  file.writeUInt16BE(claimedHeight, file.indexOf(Buffer.of(0xff, 0xc0)) + 5);
  return file;
}

test.each([
  ['an empty comment', withSegments([0xff, 0xfe, 0, 0]), 240, 240, 0],
  ['a scan that is a few bytes short', bytes(photo.subarray(0, -9), END), 240, 216, 1],
  ['a height of 0 and a DNL marker', fromSheetFeeder(0), 240, 240, 0],
  ['a height of 65535 and a DNL marker', fromSheetFeeder(65_535), 240, 240, 0],
  ['a height that a DNL marker lowers', fromSheetFeeder(4000), 4000, 232, 1],
  ['a gain map', await sharp(photo).withGainMap().jpeg().toBuffer(), 240, 0, 0],
  ['a video after its end', bytes(photo, '\0\0\0\x18ftypmp42', noise(999)), 240, 240, 0],
  [
    'a declared video',
    bytes(withSegments(segment(0xe1, 'http://ns.adobe.com/xap/1.0/\0<a GCamera:MotionPhoto="1"/>')), noise(999)),
    240,
    240,
    0,
  ],
])('a JPEG with %s opens', async (_kind, file, height, exactRows, warnings) => {
  for (const sourceOf of [() => file, () => hesitant(file, [500])]) {
    const got = await record(sourceOf());
    expect([got.status, got.height, got.warnings.length]).toEqual([DONE, height, warnings]);
    expectSamePixels(got.rgba.subarray(0, 1280 * exactRows), (await sharpPixels(photo)).subarray(0, 1280 * exactRows));
    expect((await record(sourceOf(), { fit: { width: 40 } })).warnings.length).toBe(warnings);
  }
});

test('a large scan that ends early is noticed for a thumbnail', async () => {
  const large = await sharp(noise(900 * 600 * 3), { raw: { width: 900, height: 600, channels: 3 } })
    .jpeg()
    .toBuffer();
  const outcomes = [2, 30, 30_000].map((lost) => record(bytes(large.subarray(0, -lost), END), { fit: { width: 50 } }));
  expect((await Promise.all(outcomes)).map(({ error, warnings }) => error?.code ?? warnings.length)).toEqual([
    0,
    1,
    'CORRUPT',
  ]);
});

const specimens = [
  photo,
  await picture(1100, 1000).jpeg({ quality: 30, optimiseCoding: false }).toBuffer(),
  jpeg({ width: 200, height: 300, restartInterval: 5 }),
  await picture(200, 150).jpeg({ progressive: true }).toBuffer(),
  await picture(200, 150).png().toBuffer(),
  flipBook(3, { width: 60, height: 40 }),
];
const DAMAGES = {
  byte: (file, at, value) => bytes(file.subarray(0, at), [value], file.subarray(at + 1)),
  ones: (file, at) => bytes(file.subarray(0, at), [0xff, 0, 0xff, 0, 0xff, 0], file.subarray(at)),
  hole: (file, at, value) => bytes(file.subarray(0, at), file.subarray(at + 1 + value)),
  cut: (file, at) => file.subarray(0, at),
};

async function codeOf(source, fit) {
  const producer = new ImageProducer(source, { fit, limits: { maxPixels: 4e6 } });
  producer.addConsumer(consumer());
  return (await producer.startProduction()).error?.code;
}

test(
  "a damaged file ends the same way whatever its source's kind, its speed and fit",
  () =>
    fc.assert(
      fc.asyncProperty(
        fc.nat(specimens.length - 1),
        fc.constantFrom(...Object.keys(DAMAGES)),
        fc.nat(9999),
        fc.nat(255),
        async (which, damage, place, value) => {
          const file = DAMAGES[damage](specimens[which], Math.floor((specimens[which].length * place) / 10_000), value);
          const codes = await Promise.all(
            [undefined, { width: 37 }].flatMap((fit) =>
              [file, chunked(file), hesitant(file, [700])].map((source) => codeOf(source, fit)),
            ),
          );
          expect(codes).toEqual(Array(6).fill(codes[0]));
        },
      ),
      seeded(Number(process.env.DAMAGE_RUNS ?? 80)),
    ),
  300_000,
);
