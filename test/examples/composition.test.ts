import { lastValueFrom, toArray } from 'rxjs';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { writeContactSheet } from '../../examples/contact-sheet.js';
import { previews } from '../../examples/throttled-previews.js';
import { flipBook } from '../support/builders/gif.js';
import { picture } from '../support/builders/pictures.js';
import { scratch } from '../support/files.js';
import { expectSamePixels, record } from '../support/record.js';
import { chunked } from '../support/sources.js';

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
