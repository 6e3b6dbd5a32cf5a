import {
  crop,
  defaultFormats,
  defineOperator,
  flatten,
  flop,
  grayscale,
  ImageProducer,
  mapPixels,
  probe,
  resize,
  rotate,
  runSinks,
  takeFrames,
  thumbHash,
} from 'rasterflow';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { picture } from '../../support/builders/pictures.js';
import { consumer, DONE, expectSamePixels, meanError, Recorder, record, sharpPixels } from '../../support/record.js';
import { expectScaledAsBySharp } from '../../support/scaled.js';
import { hesitant, sleep } from '../../support/sources.js';

const photo = await picture(1200, 800).jpeg().toBuffer();
const inside = (side) => resize({ width: side, height: side, fit: 'inside' });

/** A producer whose format notes the size that it decodes to. */
function spied(source = photo) {
  const spy = {};
  const format = {
    ...defaultFormats[0],
    async *decode(reader, context) {
      for await (const event of defaultFormats[0].decode(reader, context)) {
        if (event.type === 'init') spy.decoded = `${event.width}×${event.height}`;
        yield event;
      }
    },
  };
  return Object.assign(spy, { producer: new ImageProducer(source, { formats: [format] }) });
}

test.each([
  ['resize', [inside(150)], '150×100'],
  ['cover', [resize({ width: 50, height: 50, fit: 'cover' })], '75×50'],
  ['a turn', [rotate(90), resize({ width: 100 })], '150×100'],
  ['a crop', [crop({ x: 600, y: 0, width: 600, height: 600 }), inside(50)], '300×200'],
  ['colours and frames', [grayscale(), flatten('#fff'), flop(), takeFrames(1), inside(150)], '150×100'],
  ['mapPixels', [mapPixels((r, g, b) => [r, g, b]), inside(150)], '1200×800'],
  ["a user's operator", [defineOperator((events) => events), inside(150)], '1200×800'],
])('through %s the format decodes what is needed', async (_name, operators, size) => {
  const spy = spied();
  const got = await record(spy.producer.pipe(...operators));
  const plain = await record(
    new ImageProducer(photo).pipe(
      defineOperator((events) => events),
      ...operators,
    ),
  );
  expect([spy.decoded, got.width, got.height]).toEqual([size, plain.width, plain.height]);
  expect(meanError(got.rgba, plain.rgba)).toBeLessThan(3);
});

test('a fan-out takes the largest, a probe takes nothing, and each sink gets its own size', async () => {
  const spy = spied();
  const { large, small, header } = await runSinks(spy.producer, {
    small: (image) => record(image.pipe(inside(90))),
    large: (image) => sleep(5).then(() => record(image.pipe(inside(300)))),
    hash: thumbHash,
    header: probe,
  });
  expect([spy.decoded, large.value.width, small.value.width, header.value.width]).toEqual(['300×200', 300, 90, 1200]);
});

test('a consumer that says nothing gets every pixel, beside any demand', async () => {
  const { whole } = await runSinks(new ImageProducer(photo), { hash: thumbHash, whole: (image) => record(image) });
  expectSamePixels(whole.value.rgba, await sharpPixels(photo));
});

test("a consumer's own demand is met, and a bad one fails that consumer alone", async () => {
  const producer = new ImageProducer(photo);
  const recorder = Object.assign(new Recorder(), { getDemand: async (width) => ({ width: width / 10 }) });
  producer.addConsumer(recorder);
  producer.addConsumer(consumer({ getDemand: () => ({ width: -1 }) }));
  const { status, consumerErrors } = await producer.startProduction();
  expect([status, recorder.width, recorder.height, recorder.faults]).toEqual([DONE, 120, 80, []]);
  expect(consumerErrors.map(({ error }) => error.message)).toEqual([expect.stringMatching(/demand's width/)]);
});

test('previews are made only while somebody wants them', async () => {
  const file = await picture(600, 400).jpeg({ progressive: true }).toBuffer();
  const passesFor = async (demand) => {
    const producer = new ImageProducer(hesitant(file, [500])).pipe(inside(100));
    const recorder = Object.assign(new Recorder(), { getDemand: () => demand });
    producer.addConsumer(recorder);
    await producer.startProduction();
    return [recorder.passes.length > 0, recorder.info.topDown];
  };
  expect([await passesFor({}), await passesFor({ previews: false })]).toEqual([
    [true, false],
    [false, true],
  ]);
});

test('an SVG is drawn at the size that is asked for', async () => {
  const icon = Buffer.from(
    '<svg xmlns="http://www.w3.org/2000/svg" width="24" height="24"><circle cx="12" cy="12" r="9"/></svg>',
  );
  const got = await record(new ImageProducer(icon).pipe(resize({ width: 240 })));
  expectSamePixels(got.rgba, await sharp(icon).resize(240).raw().toBuffer());
});

test.each([2, 4, 8, 11])('a P3 JPEG that is reduced %i times is the same at any speed', async (shrink) => {
  const file = await picture(1603, 1205).withIccProfile('p3').jpeg().toBuffer();
  const fit = { width: Math.floor(1600 / shrink) };
  const [few, many] = [
    await record(hesitant(file, [999], 2), { fit }),
    await record(hesitant(file, [999], 20), { fit }),
  ];
  expectSamePixels(few.rgba, many.rgba);
  await expectScaledAsBySharp(many, file, fit);
});
