import { pathToFileURL } from 'node:url';
import {
  dropFrames,
  flatten,
  flip,
  ImageProducer,
  mapPixels,
  play,
  probe,
  readImage,
  resize,
  share,
  statistics,
  thumbHash,
  toResponse,
  writeImage,
  writePng,
} from 'rasterflow';
import { expect, test } from 'vitest';
import { flipBook } from './support/builders/gif.js';
import { png } from './support/builders/png.js';
import { rasterflow } from './support/command.js';
import { scratch } from './support/files.js';
import { record } from './support/record.js';

const file = png({ width: 4, height: 4 });
const open = (options) => new ImageProducer(file, options);

test.each([
  ...[probe, readImage, statistics, thumbHash, share, play, toResponse].map((take) => [
    `${take.name} of a path`,
    () => take('a.png'),
    /new ImageProducer\(source\), not a string/,
  ]),
  ['an operator that is not called', () => open().pipe(flip), /pipe\(flip\(\)\)/],
  ['a limit among the options', () => open({ maxPixels: 1 }), /belongs in limits/],
  ['a size among the options', () => open({ width: 1 }), /belongs in fit/],
  ['names as formats', () => open({ formats: ['png'] }), /filter defaultFormats/],
  ['a controller as the signal', () => open({ signal: new AbortController() }), /AbortSignal/],
  ['a number for dropFrames', () => dropFrames(2), /must be a function/],
  ['a path for writePng', () => writePng(open(), 'a.png'), /writeImage takes a path/],
])('%s says what to write instead', (_name, mistake, message) =>
  expect((async () => mistake())()).rejects.toMatchObject({
    name: 'IllegalArgumentException',
    message: expect.stringMatching(message),
  }),
);

test.each([
  ['a mapping that gives no array', () => open().pipe(mapPixels((r, g, b) => ({ r, g, b }))), /array of numbers/],
  [
    'a vast side that follows',
    () => new ImageProducer(png({ width: 1, height: 90 })).pipe(resize({ width: 9000 })),
    /9000×810000/,
  ],
  ['a data: URL', () => new ImageProducer('data:image/png;base64,AAAA'), /await fetch/],
])('%s fails the image', async (_name, make, message) => expect((await record(make())).error.message).toMatch(message));

test('a mapping may leave alpha out, and the dominant colour is a background', async () => {
  const { dominant } = await statistics(open());
  const { rgba } = await record(
    open().pipe(
      mapPixels(() => [1, 2, 3]),
      flatten(dominant),
    ),
  );
  expect([...rgba.subarray(0, 4)]).toEqual([1, 2, 3, 255]);
});

test('a second -o is wrong usage, and frames left from an earlier run get a warning', async () => {
  const path = scratch();
  for (const count of [2, 3]) await writeImage(new ImageProducer(flipBook(count)), pathToFileURL(path(`${count}.gif`)));
  expect((await rasterflow('decode', path('2.gif'), '-o', path('a.png'), '-o', path('b.png'))).status).toBe(2);
  expect((await rasterflow('frames', path('3.gif'), '-o', path('out'))).stderr).toBe('');
  expect((await rasterflow('frames', path('2.gif'), '-o', path('out'))).stderr).toMatch(/frame-00002.png.*earlier run/);
});
