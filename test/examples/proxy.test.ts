import sharp from 'sharp';
import { expect, test } from 'vitest';
import { expressApp } from '../../examples/express-images.js';
import { firebaseImages } from '../../examples/firebase-images.js';
import { honoApp } from '../../examples/hono-images.js';
import imageLoader from '../../examples/next-loader.js';
import { picture } from '../support/builders/pictures.js';
import { listen } from '../support/listen.js';
import { startOrigin } from '../support/origin.js';

const photo = await picture(2000, 100).jpeg().toBuffer();
const widthOf = async (response) => (await sharp(await response.arrayBuffer()).metadata()).width;

test("the loader for next/image names the Express recipe's variants", async () => {
  const base = await listen(expressApp((await startOrigin({ 'pets/a cat.jpg': photo })).url));
  for (const [src, width, wanted] of [
    ['/pets/a cat.jpg', 400, 400],
    ['/pets/a%20cat.jpg', 1600, 1600],
    ['pets/a%20cat.jpg', 3840, 1600],
  ]) {
    expect(await widthOf(await fetch(base + imageLoader({ src, width })))).toBe(wanted);
  }
});

test('the recipes serve only their variants, and take no uploads', async () => {
  const origin = await startOrigin({ photo });
  const base = await listen(expressApp(origin.url));
  for (const ask of [(path, init) => fetch(`${base}/media${path}`, init), honoApp(origin.url).request]) {
    const answers = [ask('/images/photo'), ask('/images/photo?fit=9'), ask('/decode', { method: 'POST', body: 'x' })];
    expect((await Promise.all(answers)).map(({ status }) => status)).toEqual([400, 400, 404]);
  }
  expect(origin.requests).toEqual([]);
});

test('an origin that needs %2F gets it', async () => {
  const base = await listen(({ url }, response) => {
    if (url === '/v0/b/bucket/o/pets%2Fa%20cat%3F.jpg?alt=media') response.end(photo);
    else response.writeHead(404).end();
  });
  const handle = firebaseImages(`${base}/v0/b/bucket/o/`);
  const get = (path) => handle(new Request(`http://localhost/images/${path}?variant=small`));
  expect(await widthOf(await get('pets/a%20cat%3F.jpg'))).toBe(400);
  expect((await get('pets/dog.jpg')).status).toBe(404);
});
