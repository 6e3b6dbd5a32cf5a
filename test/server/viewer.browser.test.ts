import { writeFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { flipBook } from '../support/builders/gif.js';
import { picture } from '../support/builders/pictures.js';
import { scratch } from '../support/files.js';
import { listen } from '../support/listen.js';
import { expectSamePixels, record, sharpPixels } from '../support/record.js';
import { serve } from '../support/server.js';

const photo = await picture(480, 360).jpeg({ quality: 98 }).toBuffer();
const soon = { timeout: 20_000, interval: 30 };
const newPage = useBrowser();

/** The viewer of a folder with these files, or of the samples. */
async function open(files, ...flags) {
  const path = scratch();
  for (const [name, content] of Object.entries(files ?? {})) writeFileSync(path(name), content);
  const { url } = await (files ? serve(path(), ...flags) : serve(...flags));
  const page = await newPage();
  const faults = [];
  page.on('pageerror', (error) => faults.push(error));
  onTestFinished(async () => {
    await page.close();
    expect(faults).toEqual([]);
  });
  await page.goto(url);
  return page;
}

async function pixelsOf(page) {
  const url = await page.locator('canvas').evaluate((canvas) => canvas.toDataURL());
  return url.length > 10 ? sharpPixels(Buffer.from(url.split(',')[1], 'base64')) : Buffer.alloc(0);
}

const isPartial = (rgba) => rgba[3] === 255 && rgba.at(-1) === 0;

test('paints the top first, and ends with exact pixels and both times', async () => {
  const page = await open({ '<img src=x> é.jpg': photo });
  await page.getByLabel('Link speed').selectOption('30k');
  await expect.poll(async () => isPartial(await pixelsOf(page)), soon).toBe(true);
  await page.locator('li.done').waitFor();
  const truth = await sharpPixels(photo);
  await expect.poll(async () => truth.equals(await pixelsOf(page)), soon).toBe(true);
  const [first, last] = (await page.locator('dd').allTextContents()).map(Number.parseFloat);
  expect(first).toBeLessThan(last);
  expect([await page.locator('#image').textContent(), await page.locator('img[src=x]').count()]).toEqual([
    '<img src=x> é.jpg',
    0,
  ]);
});

test('plays an animation, and loops', async () => {
  const file = flipBook(3, { repeats: 0, duration: 300 });
  const { frames } = await record(file);
  const page = await open({ 'loop.gif': file });
  for (const index of [1, 2, 0, 1]) {
    await expect.poll(async () => frames[index].rgba.equals(await pixelsOf(page)), soon).toBe(true);
  }
});

test('shows an error in words, over the pixels that came', async () => {
  const page = await open({ 'cut.jpg': photo.subarray(0, photo.length >> 1), 'page.jpg': '<!doctype html>' });
  await page.getByRole('alert').getByText('cut short').waitFor();
  expect(isPartial(await pixelsOf(page))).toBe(true);
  await page.locator('#image').selectOption('page.jpg');
  await page.getByRole('alert').getByText('HTML').waitFor();
});

test('offers samples, and takes a dropped file in a format that browsers lack', async () => {
  const page = await open();
  await expect.poll(() => page.locator('#image option').count(), soon).toBe(6);
  const tiff = await picture(64, 48).tiff({ compression: 'lzw' }).toBuffer();
  await page.evaluate(
    (content) => {
      const dataTransfer = new DataTransfer();
      dataTransfer.items.add(new File([Uint8Array.from(content)], 'scan.tiff'));
      document.body.dispatchEvent(new DragEvent('drop', { dataTransfer, bubbles: true }));
    },
    [...tiff],
  );
  await page.getByText('tiff 64×48').waitFor();
  await expect.poll(async () => (await pixelsOf(page)).at(-1), soon).toBe(255);
  expectSamePixels(await pixelsOf(page), await sharpPixels(tiff));
});

test('shows the resized image with its bytes, and an address that gives the same', async () => {
  const page = await open({ 'a b.jpg': photo, 'page.jpg': '<!doctype html>' });
  await page.getByText('image/webp, 400×300').waitFor();
  await page.getByLabel('Size').selectOption('cover=256x256');
  await page.getByLabel('Format').selectOption('png');
  const facts = await page.getByText('image/png, 256×256').textContent();
  expect(await page.getByAltText('The resized image').evaluate((image) => image.naturalWidth)).toBe(256);
  const address = await page.getByRole('link').getAttribute('href');
  expect(address).toMatch(/\/images\/a%20b.jpg\?format=png&cover=256x256$/);
  expect(facts).toContain(`${(await (await fetch(address)).blob()).size.toLocaleString('en')} bytes`);

  await page.locator('#image').selectOption('page.jpg');
  await page.locator('figure').getByText('HTML').waitFor();
  expect(await page.locator('img').count()).toBe(0);
});

test("asks for a path on an origin, and offers only the server's sizes", async () => {
  const origin = await listen((_, response) => response.end(photo));
  const page = await open(undefined, '--origin', origin, '--sizes', '120x,64x64');
  await page.getByLabel('Path').fill('any/photo.jpg');
  await page.keyboard.press('Enter');
  await page.getByText('image/webp, 120×90').waitFor();
  await page.locator('li.done').waitFor();
  expect(await page.locator('#size option').allTextContents()).toEqual(['Inside 120x', 'Inside 64x64']);
});
