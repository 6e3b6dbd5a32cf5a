import { encodeImage, ImageProducer } from 'rasterflow';
import { expect, test } from 'vitest';
import { useBrowser } from '../../support/browser.js';
import { flipBook } from '../../support/builders/gif.js';
import { picture } from '../../support/builders/pictures.js';
import { listen } from '../../support/listen.js';
import { meanError, record } from '../../support/record.js';

const newPage = useBrowser();
const photo = await picture(1100, 700).png().toBuffer();

/** What Chromium makes of a file: its size in an `<img>`, and each frame's duration and last rows. */
async function shown({ data, mediaType }) {
  const base = await listen((request, response) =>
    request.url === '/image'
      ? response.setHeader('content-type', mediaType).end(data)
      : response.setHeader('content-type', 'text/html').end('<img src=/image>'),
  );
  const page = await newPage();
  await page.goto(base);
  return page.evaluate(async (type) => {
    const { naturalWidth: width, naturalHeight: height } = document.querySelector('img');
    const decoder = new ImageDecoder({
      type: type.replace('apng', 'png'),
      data: await (await fetch('/image')).arrayBuffer(),
    });
    await decoder.tracks.ready;
    const frames = [];
    for (let frameIndex = 0; frameIndex < decoder.tracks.selectedTrack.frameCount; frameIndex++) {
      const { image } = await decoder.decode({ frameIndex });
      const context = new OffscreenCanvas(width, height).getContext('2d');
      context.drawImage(image, 0, 0);
      const rows = Math.min(height, 20);
      frames.push({
        duration: image.duration / 1000,
        lastRows: [...context.getImageData(0, height - rows, width, rows).data],
      });
    }
    return { width, height, frames };
  }, mediaType);
}

test.each(['jpeg', 'png', 'apng', 'webp', 'gif', 'avif'])('Chromium shows a still %s', async (format) => {
  const { width, height, frames } = await shown(
    await encodeImage(new ImageProducer(photo), { format, effort: format === 'png' ? undefined : 1 }),
  );
  expect([width, height, frames.length]).toEqual([1100, 700, 1]);
  expect(meanError(frames[0].lastRows, (await record(photo)).rgba.subarray(-frames[0].lastRows.length))).toBeLessThan(
    9,
  );
});

test.each(['apng', 'webp', 'gif'])('Chromium has every frame of an animated %s', async (format) => {
  const source = await record(flipBook(7));
  const { frames } = await shown(await encodeImage(new ImageProducer(flipBook(7)), { format, lossless: true }));
  expect(frames.map(({ duration }) => duration)).toEqual(
    source.frames.map(({ duration }) => (duration <= 10 ? 100 : duration)),
  );
  expect(frames.map(({ lastRows }) => lastRows)).toEqual(source.frames.map(({ rgba }) => [...rgba]));
});
