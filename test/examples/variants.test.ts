import { readdirSync } from 'node:fs';
import { folderStore, ImageProducer, storeImage, thumbHash } from 'rasterflow';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { storeAvatar } from '../../examples/avatar.js';
import { placeholderStyle } from '../../examples/placeholder.js';
import { watermarked } from '../../examples/watermark.js';
import { flipBook } from '../support/builders/gif.js';
import { picture } from '../support/builders/pictures.js';
import { scratch } from '../support/files.js';
import { record } from '../support/record.js';

const plain = (width, height, background) => sharp({ create: { width, height, channels: 3, background } }).png();
const logo = await plain(400, 200, '#f0f').toBuffer();

test('the avatar is the square with the detail, and the only file', async () => {
  const path = scratch();
  const detail = { input: await picture(300, 300).tint('#e08050').png().toBuffer(), gravity: 'east' };
  const key = await storeAvatar(await plain(1200, 300, '#000').composite([detail]).toBuffer(), folderStore(path()));
  expect(await sharp(path(key)).metadata()).toMatchObject({ format: 'webp', width: 256, height: 256 });
  expect((await sharp(path(key)).stats()).channels[0].mean).toBeGreaterThan(60);
  expect(readdirSync(path(key, '..'))).toEqual(['avatar.webp']);
});

test.each([
  ['a large picture', await plain(2400, 1200, '#000').toBuffer(), 1],
  ['a picture smaller than the logo', await plain(40, 30, '#000').toBuffer(), 1],
  ['a strip', await plain(2, 900, '#000').toBuffer(), 1],
  ['an animation', flipBook(5, { width: 160, height: 80 }), 5],
])('the watermark is in the corner of %s', async (_kind, file, frameCount) => {
  const path = scratch();
  const { variants } = await storeImage(file, { store: folderStore(path()), variants: { marked: watermarked(logo) } });
  const marked = await record(path(variants.marked.key));
  const frames = frameCount > 1 ? marked.frames : [marked];
  const isLogo = ([red, green, blue]) => red > 230 && green < 25 && blue > 230;
  const corners = frames.map(({ rgba }) => [isLogo(rgba), isLogo(rgba.subarray(-4))]);
  expect(corners).toEqual(Array(frameCount).fill([false, true]));
});

test("the placeholder's style has a picture of the image's colour", async () => {
  const style = placeholderStyle(await thumbHash(new ImageProducer(await plain(300, 200, '#306090').toBuffer())));
  const [, base64] = /url\(data:image\/png;base64,(.*)\)/.exec(style);
  const { channels } = await sharp(Buffer.from(base64, 'base64')).stats();
  for (const [i, level] of [0x30, 0x60, 0x90].entries()) expect(Math.abs(channels[i].mean - level)).toBeLessThan(8);
});
