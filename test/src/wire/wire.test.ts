import { readFileSync } from 'node:fs';
import { deflateSync } from 'node:zlib';
import fc from 'fast-check';
import { events, fromEvents, ImageProducer, toResponse, toWireStream, WireProducer } from 'rasterflow';
import { expect, test, vi } from 'vitest';
import { animation, chunkSizes, seeded, stillFile } from '../../support/arbitraries.js';
import { gifAnimation } from '../../support/builders/animations.js';
import { flipBook, longGif } from '../../support/builders/gif.js';
import { HELD_BACK_BYTES } from '../../support/builders/jpeg.js';
import { bytes, picture, uint32 } from '../../support/builders/pictures.js';
import { WIRE_DONE, wire, wireInit, wirePixels, wireRecord } from '../../support/builders/wire.js';
import { DONE, Recorder, record } from '../../support/record.js';
import { chunked, metered, sleep, stalling } from '../../support/sources.js';
import { EVENTS, FAILURE } from './version-1.js';

const bytesOf = async (producer, options) => Buffer.from(await toResponse(producer, options).arrayBuffer());

async function collect(source) {
  const list = [];
  try {
    for await (const event of events(new WireProducer(source))) list.push(event);
  } catch (error) {
    list.push(error);
  }
  return list;
}

test('any image makes the same calls across the wire, in any chunking', () =>
  fc.assert(
    fc.asyncProperty(
      fc.oneof(
        stillFile,
        animation.map(async (spec) => (await gifAnimation(spec)).file),
      ),
      chunkSizes,
      fc.boolean(),
      async (made, sizes, compress) => {
        const file = await made;
        const { calls, info, rgba, frames } = await record(file);
        const got = await record(
          new WireProducer(chunked(await bytesOf(new ImageProducer(file), { compress }), sizes)),
        );
        expect([got.status, got.calls, got.info, got.rgba.equals(rgba)]).toEqual([DONE, calls, info, true]);
        expect(got.frames.map((frame, i) => [frame.duration, frame.rgba.equals(frames[i].rgba)])).toEqual(
          frames.map(({ duration }) => [duration, true]),
        );
      },
    ),
    seeded(60),
  ));

test('the recording of version 1 opens', async () => {
  const list = await collect(readFileSync(new URL('version-1.rflw', import.meta.url)));
  expect(list.slice(0, -1)).toEqual(EVENTS);
  expect(list.at(-1)).toMatchObject({ code: FAILURE.code, message: FAILURE.message });
});

test('the writer gives the bytes that the specification does', async () => {
  const pixel = { type: 'pixels', x: 1, y: 0, width: 1, height: 1, encoding: 'rgba', data: Uint8Array.of(1, 2, 3, 4) };
  const written = await bytesOf(fromEvents([{ type: 'init', width: 2, height: 1, info: { format: 'raw' } }, pixel]));
  expect(written).toEqual(wire(wireInit(2, 1), wirePixels({ x: 1 }, [1, 2, 3, 4]), WIRE_DONE));
});

test('compression makes a picture smaller, and holds no rows back', async () => {
  const file = await picture(400, 400).jpeg().toBuffer();
  expect((await bytesOf(new ImageProducer(file))).length).toBeLessThan(400 * 400 * 2);
  const [stall, recorder] = [stalling(file, (file.length >> 1) + HELD_BACK_BYTES), new Recorder()];
  const producer = new WireProducer(toResponse(new ImageProducer(stall.source)));
  producer.addConsumer(recorder);
  const outcome = producer.startProduction();
  await vi.waitFor(() => expect(recorder.painted).toBeGreaterThan(400 * 150));
  stall.resume();
  expect((await outcome).status).toBe(DONE);
});

test('an error and a warning travel in the stream', async () => {
  const across = (file) => record(new WireProducer(toWireStream(new ImageProducer(file))));
  const cut = await across(flipBook(3).subarray(0, -30));
  expect([cut.frames.length, cut.error.code]).toEqual([2, 'TRUNCATED']);
  expect((await across(bytes(flipBook(1), 'tail'))).warnings).toEqual(['4 bytes follow the end of the image']);
});

test.each([0, 1, 4])(
  'a reader that stops after %i records holds the source back, and cancelling releases it',
  async (count) => {
    const meter = metered(longGif());
    const source = ReadableStream.from(meter.source);
    const reader = toWireStream(new ImageProducer(source)).getReader();
    for (let i = 0; i < count; i++) await reader.read();
    await sleep(40);
    expect(meter.read).toBeLessThan(700_000);
    await reader.cancel();
    await vi.waitFor(() => expect(source.locked && (meter.released || meter.read === 0)).toBe(true));
  },
);

const init = wireInit(600, 600);

test.each([
  ['an image file', flipBook(1), 'UNSUPPORTED_FORMAT', /ImageProducer/],
  ['a newer version', bytes('RFLW\x02'), 'UNSUPPORTED_FORMAT', /version 2.*upgrade/],
  ['no last record', wire(init), 'TRUNCATED', /cut short/],
  ['no init', wire(WIRE_DONE), 'CORRUPT', /before init/],
  ['a vast canvas', wire(wireInit(1e5, 1e5)), 'LIMIT_EXCEEDED', /maxPixels/],
  ['a rectangle outside', wire(init, wirePixels({ x: 600 }, [1, 2, 3, 4])), 'CORRUPT', /not inside/],
  [
    'too large a rectangle',
    wire(init, wirePixels({ width: 600, height: 600, packing: 1 }, [0])),
    'CORRUPT',
    /too large/,
  ],
  ['a length that lies', wire(init, bytes([6], uint32(2 ** 31))), 'CORRUPT', /2147483648 bytes/],
  ['too few pixels', wire(init, wirePixels({ width: 2 }, [1, 2, 3, 4])), 'CORRUPT', /cannot hold/],
  [
    'a deflate bomb',
    wire(init, wirePixels({ width: 500, height: 500, packing: 1 }, deflateSync(Buffer.alloc(5e7)))),
    'CORRUPT',
    /damaged/,
  ],
  ['damaged deflate', wire(init, wirePixels({ width: 9, packing: 1 }, [1, 2, 3])), 'CORRUPT', /damaged/],
  ['no palette', wire(init, wirePixels({ encoding: 0 }, [0])), 'CORRUPT', /before a palette/],
  ['an unknown record', wire(init, wireRecord(99)), 'CORRUPT', /kind 99/],
  ['an unknown error', wire(wireRecord(8, 'ON_FIRE help')), 'CORRUPT', /ON_FIRE help/],
  ['a page of an error', new Response('<h1>', { status: 502 }), 'SOURCE_FAILED', /502/],
])('%s', async (_name, source, code, message) =>
  expect((await collect(source)).at(-1)).toMatchObject({ code, message: expect.stringMatching(message) }),
);

test('painting over and over counts against the total of pixels', async () => {
  const again = Array(50).fill(wirePixels({}, [1, 2, 3, 4]));
  const { error } = await record(
    new WireProducer(wire(wireInit(1, 1), ...again, WIRE_DONE), { limits: { maxTotalPixels: 20 } }),
  );
  expect(error.message).toMatch(/maxTotalPixels/);
});

test('passes are counted from 0, whatever the stream calls them', async () => {
  const passes = [7, 7].map((number) => wireRecord(4, uint32(number)));
  expect((await record(new WireProducer(wire(wireInit(1, 1), ...passes, WIRE_DONE)))).passes).toHaveLength(2);
});
