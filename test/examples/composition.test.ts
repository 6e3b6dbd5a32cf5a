import { readdirSync, readFileSync } from 'node:fs';
import { ImageProducer, probe } from 'rasterflow';
import { lastValueFrom, toArray } from 'rxjs';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { writeContactSheet } from '../../examples/contact-sheet.js';
import { previews } from '../../examples/throttled-previews.js';
import { handleUpload } from '../../examples/upload-handler.js';
import { flipBook } from '../support/builders/gif.js';
import { picture } from '../support/builders/pictures.js';
import { png, pngStart } from '../support/builders/png.js';
import { scratch } from '../support/files.js';
import { expectSamePixels, record } from '../support/record.js';
import { chunked, stalling } from '../support/sources.js';

const upload = (source, length) =>
  new Request('http://localhost/', {
    method: 'POST',
    body: ReadableStream.from(source),
    duplex: 'half',
    headers: { 'content-length': length },
  });

test.each([
  ['JPEG', await picture(1000, 500).jpeg().toBuffer(), 800],
  ['animated GIF', flipBook(40, { width: 320, height: 160 }), 320],
])('the upload handler stores a whole %s, with thumbnails', async (_kind, file, largeWidth) => {
  const path = scratch();
  const response = await handleUpload(upload(chunked(file, [20_000], 1), file.length), path());
  const { id, placeholder } = await response.json();
  expect([response.status, placeholder.length > 10]).toEqual([201, true]);
  expect(readFileSync(path(id, 'original')).equals(file)).toBe(true);
  expect(await probe(new ImageProducer(path(id, '800.jpg')))).toMatchObject({ width: largeWidth });
  expect(await probe(new ImageProducer(path(id, '160.jpg')))).toMatchObject({ width: 160, height: 80 });
});

test('the upload handler refuses by header, before the upload ends, and keeps nothing', async () => {
  const path = scratch();
  const vast = png({ width: 1, height: 1 });
  const response = await handleUpload(
    upload(stalling(Buffer.concat([pngStart({ width: 9000, height: 9000 }), vast.subarray(33)]), 50).source, 1e6),
    path(),
  );
  expect([response.status, (await response.json()).error, readdirSync(path())]).toEqual([
    422,
    expect.stringMatching(/maxPixels/),
    [],
  ]);
});

test('the contact sheet has each frame in its place', async () => {
  const [path, file] = [scratch(), flipBook(6)];
  await writeContactSheet(file, path('sheet.png'));
  const sixth = await sharp(path('sheet.png')).extract({ left: 16, top: 12, width: 16, height: 12 }).raw().toBuffer();
  expectSamePixels(sixth, (await record(file)).frames[5].rgba);
});

test('throttled previews are few, and end with the final picture', async () => {
  const file = await picture(300, 300).png().toBuffer();
  const seen = await lastValueFrom(previews(chunked(file, [10_000], 12), 1500).pipe(toArray()));
  expect(seen.length).toBeLessThan(5);
  expect(seen[0].data.at(-1)).toBe(0);
  expectSamePixels(seen.at(-1).data, (await record(file)).rgba);
});
