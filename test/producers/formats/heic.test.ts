import { createRequire } from 'node:module';
import fc from 'fast-check';
import { defaultFormats, encodeImage, ImageProducer, probe, readMetadata } from 'rasterflow';
import { heicFormat } from 'rasterflow/heic';
import sharp from 'sharp';
import { expect, test, vi } from 'vitest';
import { chunkSizes, seeded } from '../../support/arbitraries.js';
import {
  ALPHA,
  box,
  crop,
  FILE_TYPE,
  grid,
  heic,
  mirror,
  nclx,
  profile,
  size,
  tiledHeic,
  tileOf,
  turn,
} from '../../support/builders/heic.js';
import { bytes, displayP3, exif, picture, uint32 } from '../../support/builders/pictures.js';
import { profileChunk } from '../../support/builders/png.js';
import { fromRoot, node, rasterflow } from '../../support/command.js';
import { heicFile } from '../../support/heic/files.js';
import {
  ABORTED,
  consumer,
  DONE,
  expectSamePixels,
  meanError,
  Recorder,
  record,
  sharpPixels,
} from '../../support/record.js';
import { chunked, metered, never, sleep, stalling } from '../../support/sources.js';

const formats = [...defaultFormats, heicFormat];
const open = (source, options) => new ImageProducer(source, { formats, ...options });
const decode = (source, options) => record(source, { formats, ...options });
const [ramp, waves, gray] = ['ramp', 'waves', 'gray'].map(heicFile);
const tiled = (width, height, ...properties) => tiledHeic([ramp, waves], 64, width, height, ...properties);
const tilesOf = (count, file = ramp, ...properties) => Array.from({ length: count }, () => tileOf(file, ...properties));
const photo = tiled(180, 250);
const p3 = await displayP3();

const threads = new Set();
process.on('worker', (worker) => threads.add(worker.once('exit', () => threads.delete(worker))));

/** libheif's own decode of the whole file, which applies no colour space. */
async function whole(file) {
  const { HeifDecoder } = createRequire(import.meta.url)('libheif-js/wasm-bundle');
  const image = new HeifDecoder().decode(file).find((each) => each.is_primary?.() ?? true);
  const [width, height] = [image.get_width(), image.get_height()];
  const data = new Uint8ClampedArray(4 * width * height);
  await new Promise((done) => image.display({ data, width, height }, done));
  return { width, height, rgba: Buffer.from(data) };
}

async function expectWhole(file, source = file) {
  const [got, wanted] = [await decode(source), await whole(file)];
  expect([got.error, got.warnings, got.width, got.height]).toEqual([undefined, [], wanted.width, wanted.height]);
  expectSamePixels(got.rgba, wanted.rgba);
  return got;
}

test('any grid, crop, turn, mirror and chunking gives the pixels of libheif', () =>
  fc.assert(
    fc.asyncProperty(
      fc.tuple(fc.integer({ min: 18, max: 50 }), fc.integer({ min: 18, max: 50 })),
      fc.shuffledSubarray([crop(40, 52, 2, -4), turn(1), turn(2), mirror(0), mirror(1)], { maxLength: 3 }),
      chunkSizes,
      async ([across, down], transforms, sizes) => {
        // Before a crop at an odd pixel, libheif makes chroma in another way.
        const file = tiled(4 * across, 4 * down, ...transforms);
        await expectWhole(file, chunked(file, sizes));
      },
    ),
    seeded(25),
  ));

test.each([
  ['ramp', { colorType: 'rgb', hasAlpha: false, bitDepth: 8, topDown: true }],
  ['gray', { colorType: 'gray', hasAlpha: false }],
  ['alpha', { hasAlpha: true }],
  ['odd', { hasAlpha: true }],
])("heif-enc's %s file has libheif's pixels", async (name, info) => {
  expect((await expectWhole(heicFile(name))).info).toMatchObject({ format: 'heic', ...info });
});

test.each([10, 12])('%i bits come as shorts', async (bitDepth) => {
  const rows = [];
  const producer = open(heicFile(`${bitDepth}-bit`));
  producer.addConsumer(consumer({ setPixelsByShorts: (_x, _y, _width, _height, data) => rows.push(data) }));
  await producer.startProduction();
  const middle = rows[0].subarray(4 * (32 * 64 + 48));
  for (const [i, wanted] of [0.75, 0.5, 0.25, 1].entries()) expect(middle[i] / 0xffff).toBeCloseTo(wanted, 1.5);
  expect([middle[3], (await probe(open(heicFile(`${bitDepth}-bit`)))).bitDepth]).toEqual([0xffff, bitDepth]);
});

test('premultiplied alpha comes straight', async () => {
  const [got, straight] = await Promise.all(['premultiplied', 'alpha'].map((name) => decode(heicFile(name))));
  expect(meanError(got.rgba, straight.rgba)).toBeLessThan(2.5);
});

const [tiles, masks] = [tilesOf(4), tilesOf(4, gray)];
const primary = grid(tiles, 2, 120, 100);
const alphaOf = (item, image = primary) => ({
  ...item,
  properties: [...item.properties, ALPHA],
  references: { ...item.references, auxl: [image] },
});
const turned = { type: 'iden', data: [0], properties: [size(120, 100), turn(1)], references: { dimg: [primary] } };
const [single, singleAlpha] = [grid(tiles.slice(0, 1), 1, 60, 60), tileOf(gray)];

test.each([
  ['meta after the data', heic(primary, [primary, ...tiles], { metaLast: true })],
  ['tiles in reverse, and the grid last', heic(primary, [...tiles.toReversed(), primary])],
  ['a grid of alpha', heic(primary, [primary, alphaOf(grid(masks, 2, 120, 100)), ...tiles, ...masks])],
  ['alpha for each tile', heic(primary, [primary, ...tiles.flatMap((tile, i) => [tile, alphaOf(masks[i], tile)])])],
  ['alpha in one piece', heic(primary, [primary, ...tiles, alphaOf(singleAlpha)])],
  ['a grid of one tile', heic(single, [single, tiles[0]])],
  ['a video after the data', bytes(photo, box('mpvd', 'video'), 'and more')],
])('a file with %s has the pixels of libheif', (_kind, file) => expectWhole(file, chunked(file, [97])));

test('an image that is derived from a grid is decoded whole', async () => {
  const [got, wanted] = await Promise.all(
    [heic(turned, [turned, primary, ...tiles]), tiledHeic([ramp], 64, 120, 100, turn(1))].map((file) => decode(file)),
  );
  expect([got.error, got.width]).toEqual([undefined, 100]);
  expectSamePixels(got.rgba, wanted.rgba);
});

test('a profile on the grid or on the tiles, and nclx, are converted as sharp converts them', async () => {
  const { rgba, width, height } = await whole(tiledHeic([ramp], 64, 120, 100));
  const png = await sharp(rgba, { raw: { width, height, channels: 4 } })
    .png()
    .toBuffer();
  const wanted = await sharpPixels(bytes(png.subarray(0, 33), profileChunk(p3), png.subarray(33)));
  expect(meanError(rgba, wanted)).toBeGreaterThan(3);
  const tagged = tilesOf(4, ramp, profile(p3));
  const ofTagged = grid(tagged, 2, 120, 100);
  const onGrid = [profile(p3), nclx(12, 13)].map((tag) => tiledHeic([ramp], 64, 120, 100, tag));
  for (const file of [heic(ofTagged, [ofTagged, ...tagged]), ...onGrid]) {
    expect(meanError((await decode(file)).rgba, wanted)).toBeLessThan(0.1);
  }
  const deep = await decode(tiledHeic([heicFile('10-bit')], 64, 120, 100, profile(p3)));
  expect(meanError(deep.rgba, wanted)).toBeLessThan(1.5);
  expectSamePixels((await decode(tiledHeic([ramp], 64, 120, 100, nclx(1, 13)))).rgba, rgba);
});

test('a grey profile goes to sharp', async () => {
  // A header, and one tag: a curve with no points, which is linear.
  const linear = bytes(
    p3.subarray(0, 16),
    'GRAY',
    p3.subarray(20, 128),
    uint32(1),
    'kTRC',
    uint32(144),
    uint32(12),
    'curv',
    Buffer.alloc(8),
  );
  linear.writeUInt32BE(linear.length);
  const [plain, got] = await Promise.all(
    [[], [profile(linear)]].map((tags) => decode(tiledHeic([gray], 64, 64, 64, ...tags))),
  );
  expect([got.warnings, got.rgba[plain.rgba.indexOf(128)]]).toEqual([[], 188]);
  // Rows that are large enough to be freed, which sharp's own cannot be.
  const reduced = await decode(tiledHeic([gray], 64, 256, 128, profile(linear)), { fit: { width: 100 } });
  expect([reduced.error, reduced.width]).toEqual([undefined, 100]);
});

test.each([
  ['PQ', 16, 0.58],
  ['HLG', 18, 0.75],
])("%s's reference white is bright, and leaves room above it", async (_name, transfer, white) => {
  const [plain, got] = await Promise.all(
    [[], [nclx(9, transfer)]].map((tags) => decode(tiledHeic([gray], 64, 64, 64, ...tags))),
  );
  const level = got.rgba[plain.rgba.findIndex((value, i) => i % 4 === 0 && value === Math.round(255 * white))];
  expect(level).toBeGreaterThan(215);
  expect(level).toBeLessThan(235);
});

test('fit gives what resizing the whole gives, turned once', async () => {
  const file = tiled(600, 400, profile(p3), turn(3));
  const [full, small] = [await decode(file), await decode(file, { fit: { width: 100 } })];
  const wanted = await sharp(full.rgba, { raw: { width: 400, height: 600, channels: 4 } })
    .resize(100)
    .raw()
    .toBuffer();
  expect([small.width, small.height, small.info.orientation]).toEqual([100, 150, 6]);
  expect(meanError(small.rgba, wanted)).toBeLessThan(3);
  expect((await decode(file, { autoOrient: false })).width).toBe(600);
});

test.each([0, 2, 4])('EXIF and XMP after %i tiles are read and kept', async (place) => {
  const image = grid(tiles, 2, 120, 100, turn(3), profile(p3));
  const references = { cdsc: [image] };
  const notes = [
    { type: 'Exif', data: bytes(uint32(6), 'Exif\0\0', exif(6)), references },
    { type: 'mime\0application/rdf+xml', data: bytes('<x:xmpmeta xmlns:x="adobe:ns:meta/"/>'), references },
  ];
  const file = heic(image, [image, ...tiles.toSpliced(place, 0, ...notes)]);
  for (const sourceOf of [() => file, () => chunked(file, [50])]) {
    const found = await readMetadata(open(sourceOf()));
    expect([found.exif, found.xmp, found.icc].map((each) => bytes(each))).toEqual([bytes(exif(6)), notes[1].data, p3]);
    const { data } = await encodeImage(open(sourceOf()), { format: 'jpeg', keepMetadata: true });
    expect(await sharp(data).metadata()).toMatchObject({ width: 100, orientation: 1, xmp: notes[1].data });
  }
});

test('the header comes with the meta box, and rows while the source is stalled', async () => {
  const dataStart = photo.indexOf('mdat') + 12;
  expect(await probe(open(photo.subarray(0, dataStart)))).toMatchObject({ width: 180, height: 250 });
  const [{ source, resume }, recorder] = [stalling(photo, (dataStart + photo.length) >> 1), new Recorder()];
  const producer = open(source);
  producer.addConsumer(recorder);
  const outcome = producer.startProduction();
  await vi.waitFor(() => expect(recorder.rgba?.[3]).toBe(255), 10_000);
  expect(recorder.rgba.at(-1)).toBe(0);
  resume();
  expect((await outcome).status).toBe(DONE);
});

test('a consumer that waits holds the source back, and an abort releases it', async () => {
  const file = tiledHeic([heicFile('camera-tile')], 512, 512, 60_000);
  const [meter, abort, taken] = [metered(file), new AbortController(), vi.fn(never)];
  const producer = open(meter.source, { signal: abort.signal });
  producer.addConsumer(consumer({ setPixelsByLongs: taken }));
  const outcome = producer.startProduction();
  await vi.waitFor(() => expect(taken).toHaveBeenCalled(), 10_000);
  await sleep(400);
  expect(meter.read).toBeLessThan(file.length / 2);
  abort.abort();
  expect((await outcome).status).toBe(ABORTED);
  await vi.waitFor(() => expect(meter.released).toBe(true));
});

test('a cut file keeps its tiles', async () => {
  const [got, wanted] = [await decode(photo.subarray(0, -20)), await whole(photo)];
  expect(got.error.code).toBe('TRUNCATED');
  const lastRow = 4 * 180 * 249;
  expectSamePixels(got.rgba.subarray(lastRow, lastRow + 4 * 128), wanted.rgba.subarray(lastRow, lastRow + 4 * 128));
  expect(got.rgba.at(-1)).toBe(0);
});

const large = tileOf(heicFile('camera-tile'));
const understated = { ...large, properties: [large.properties[0], size(64, 64)] };
const noWidth = grid([large], 1, 0, 9);
const circular = { type: 'iden', data: [0], properties: [size(9, 9)] };
circular.references = { dimg: [circular] };
const nested = Array(3000)
  .fill()
  .reduce((inner) => box('iprp', inner), box('free'));
const patched = (file, type, offset, value) =>
  bytes(file.subarray(0, file.indexOf(type) + offset), uint32(value), file.subarray(file.indexOf(type) + offset + 4));
const alone = (item) => heic(item, [item]);

test.each([
  ['boxes that are too deep', bytes(FILE_TYPE, box('meta', uint32(0), nested)), 'CORRUPT', /no iinf/],
  ['images that are too deep', alone(circular), 'CORRUPT', /nested/],
  ['too many boxes', bytes(FILE_TYPE, Buffer.alloc(8 * 30_000, box('free'))), 'CORRUPT', /more than 20000 boxes/],
  ['a box outside its parent', patched(photo, 'iinf', -4, 1e6), 'CORRUPT', /iinf box runs past/],
  ['a vast meta box', patched(photo, 'meta', -4, 2e9), 'LIMIT_EXCEEDED', /maxMetadataBytes/],
  ['an item outside the file', patched(photo, 'iloc', 32, 1e9), 'TRUNCATED', /cut short/],
  ['a tile larger than it claims', alone(understated), 'CORRUPT', /it claims/],
  [
    'a vast tile',
    alone({ ...large, properties: [large.properties[0], size(6e4, 6e4), crop(8, 8)] }),
    'LIMIT_EXCEEDED',
    /maxPixels/,
  ],
  ['a grid of no width', heic(noWidth, [noWidth, large]), 'CORRUPT', /size of 0×9/],
  ['no primary image', heic({ ...primary }, []), 'CORRUPT', /primary/],
  ['another coding', alone({ ...large, type: 'vvc1' }), 'UNSUPPORTED_FORMAT', /vvc1/],
])('a file with %s is refused', async (_kind, file, code, message) => {
  expect((await decode(file)).error).toMatchObject({ code, message: expect.stringMatching(message) });
});

test('AVIF is left to its own format, and the default formats say how to read HEIC', async () => {
  const avif = await picture(20, 20).avif().toBuffer();
  expect((await record(avif, { formats: formats.toReversed() })).info.format).toBe('avif');
  expect((await record(photo)).error.message).toMatch(/libheif-js.*rasterflow\/heic/);
});

test('a thread that dies fails its image, and the next one works', async () => {
  const producer = open(tiledHeic([heicFile('camera-tile')], 512, 512, 20_000));
  producer.addConsumer(
    consumer({
      setPixelsByLongs: vi
        .fn()
        .mockImplementationOnce(() => Promise.all([...threads].map((thread) => thread.terminate()))),
    }),
  );
  expect((await producer.startProduction()).error).toMatchObject({
    code: 'CONSUMER_FAILED',
    message: expect.stringMatching(/^The image's thread stopped/),
  });
  await expectWhole(photo);
});

test('the command reads HEIC, and idle threads do not keep it alive', async () => {
  const script = `import { ImageProducer, readImage } from '${fromRoot('dist/index.js')}';
    import { heicFormat } from '${fromRoot('dist/heic.js')}';
    await readImage(new ImageProducer('${fromRoot('test/support/heic/ramp.heic')}', { formats: [heicFormat] }));
    setTimeout(() => console.log('still alive'), 8000).unref();`;
  expect(await node(['--input-type=module', '-e', script]).done).toMatchObject({ status: 0, stdout: '', stderr: '' });
  expect((await rasterflow('info', fromRoot('test/support/heic/odd.heic'))).stdout).toMatch(/75×45/);
});
