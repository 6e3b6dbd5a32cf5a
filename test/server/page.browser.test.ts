import { createImageHandler, signImageUrl, toNodeListener } from 'rasterflow/server';
import sharp from 'sharp';
import { expect, onTestFinished, test } from 'vitest';
import { useBrowser } from '../support/browser.js';
import { picture } from '../support/builders/pictures.js';
import { listen } from '../support/listen.js';

const strip = Buffer.concat([40, 120, 200].map((level) => Buffer.alloc(400 * 100, level)));
const files = {
  'a café.jpg': await picture(900, 300).jpeg().toBuffer(),
  'moving.gif': await sharp(strip, { raw: { width: 400, height: 300, pageHeight: 100, channels: 1 } })
    .gif({ delay: [100, 100, 100] })
    .toBuffer(),
};
const key = 'k'.repeat(32);
const variants = { small: { width: 300 }, large: { width: 600 } };
const guarded = { variants, signingKeys: [key], autoFormats: ['avif', 'webp'] };
const newPage = useBrowser();

function signed(name, variant, lifetime = 600e3) {
  const url = `/images/${encodeURIComponent(name)}?variant=${variant}`;
  return signImageUrl(url, key, { expires: new Date(Date.now() + lifetime) }).replaceAll('&', '&amp;');
}

const responsive = (name) =>
  `<img sizes="100vw" srcset="${signed(name, 'small')} 300w, ${signed(name, 'large')} 600w">`;

/** Opens a page with one `<img>`, and tells whether it shows, and what the browser was sent for it. */
async function show(html, options, width = 600) {
  const images = toNodeListener(createImageHandler({ load: (path) => files[path], ...options }));
  const url = await listen((request, response) => {
    if (request.url === '/') response.writeHead(200, { 'content-type': 'text/html' }).end(html);
    else images(request, response);
  });
  const page = await newPage();
  onTestFinished(() => page.close());
  await page.setViewportSize({ width, height: 300 });
  const [response] = await Promise.all([page.waitForResponse(/\/images\//), page.goto(url)]);
  const shows = await page.locator('img').evaluate((image) => image.naturalWidth > 0);
  if (!response.ok()) return { shows, status: response.status() };
  const file = await sharp(await response.body()).metadata();
  return { shows, type: response.headers()['content-type'], width: file.width, frames: file.pages ?? 1 };
}

test.each([300, 600])('a window of %i px gets that width from a signed srcset, as AVIF', async (width) => {
  const shown = await show(responsive('a café.jpg'), guarded, width);
  expect(shown).toEqual({ shows: true, type: 'image/avif', width, frames: 1 });
});

test('an animation keeps its frames, although the browser lists AVIF', async () => {
  const shown = await show(responsive('moving.gif'), guarded, 300);
  expect(shown).toEqual({ shows: true, type: 'image/webp', width: 300, frames: 3 });
});

test('a URL that has expired shows nothing', async () => {
  const shown = await show(`<img src="${signed('a café.jpg', 'small', -1000)}">`, guarded);
  expect(shown).toEqual({ shows: false, status: 403 });
});

test('an <img> with only a fit shows', async () => {
  const shown = await show('<img src="/images/a%20caf%C3%A9.jpg?fit=400x">', {});
  expect(shown).toEqual({ shows: true, type: 'image/webp', width: 400, frames: 1 });
});
