import { readdirSync, readFileSync } from 'node:fs';
import { request } from 'node:http';
import express from 'express';
import { folderStore } from 'rasterflow';
import sharp from 'sharp';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { busboyUpload } from '../../examples/busboy-upload.js';
import { fastifyApp } from '../../examples/fastify-upload.js';
import { multerApp } from '../../examples/multer-upload.js';
import { rawUpload } from '../../examples/raw-upload.js';
import { noise, picture } from '../support/builders/pictures.js';
import { scratch } from '../support/files.js';
import { listen } from '../support/listen.js';

const photo = await picture(2000, 1000).jpeg().toBuffer();
const junk = noise(3e6);
/** The picture is whole before the limit, so only the cut tells that the original is not. */
const tooLarge = Buffer.concat([photo, Buffer.alloc(21e6)]);

function form(...files) {
  const body = new FormData();
  for (const file of files) body.append('photo', new Blob([file], { type: 'image/png' }), 'photo.png');
  return body;
}

const raw = (file) => file;
const post = (base, body) => fetch(`${base}/photos`, { method: 'POST', body });
const answerOf = async (response) => [response.status, await response.text()];

function serveFastify(store) {
  const app = fastifyApp(store);
  onTestFinished(() => {
    app.server.closeAllConnections();
    return app.close();
  });
  return app.listen({ host: '127.0.0.1', port: 0 });
}

const serveBusboy = (store) => listen(express().post('/photos', busboyUpload(store)));

/** Posts the first half of a body, and leaves once the store has begun to save it. */
async function leaveHalfway(base, body, path) {
  const whole = new Response(body);
  const bytes = Buffer.from(await whole.arrayBuffer());
  const upload = request(`${base}/photos`, { method: 'POST', headers: Object.fromEntries(whole.headers) });
  upload.on('error', () => {}).write(bytes.subarray(0, bytes.length / 2));
  await expect.poll(() => readdirSync(path()), { timeout: 10_000 }).not.toEqual([]);
  upload.destroy();
  await expect.poll(() => readdirSync(path()), { timeout: 10_000 }).toEqual([]);
}

describe.each([
  ['a raw body', (store) => listen(rawUpload(store)), raw, 'LIMIT_EXCEEDED'],
  ['a raw body in Express', (store) => listen(express().post('/photos', rawUpload(store))), raw, 'LIMIT_EXCEEDED'],
  ['multer', (store) => listen(multerApp(store)), form, 'LIMIT_FILE_SIZE'],
  ['Fastify', serveFastify, form, 'LIMIT_EXCEEDED'],
])('%s', (_name, serve, bodyOf, tooLargeCode) => {
  test('refuses a non-image and a file that is too large, and then stores a photo', async () => {
    const path = scratch();
    const base = await serve(folderStore(path()));
    expect(await answerOf(await post(base, bodyOf(junk)))).toEqual([422, 'UNSUPPORTED_FORMAT']);
    expect(await answerOf(await post(base, bodyOf(tooLarge)))).toEqual([422, tooLargeCode]);
    expect(readdirSync(path())).toEqual([]);

    const response = await post(base, bodyOf(photo));
    const { original, variants } = await response.json();
    expect([response.status, original.mediaType]).toEqual([201, 'image/jpeg']);
    expect(readFileSync(path(original.key)).equals(photo)).toBe(true);
    expect(await sharp(path(variants.large.key)).metadata()).toMatchObject({ width: 1600, height: 800 });
  });

  test("does not blame the client for the store's failure", async () => {
    const log = vi.spyOn(console, 'error').mockImplementation(() => {});
    onTestFinished(() => log.mockRestore());
    const base = await serve({
      ...folderStore(scratch()()),
      save: () => Promise.reject(new Error('The disk is full')),
    });
    expect((await post(base, bodyOf(photo))).status).toBe(500);
  });

  test('keeps nothing of a client that leaves', async () => {
    const path = scratch();
    await leaveHalfway(await serve(folderStore(path())), bodyOf(photo), path);
  });
});

test('multer removes a stored image when the rest of its form is refused', async () => {
  const path = scratch();
  const response = await post(await listen(multerApp(folderStore(path()))), form(photo, photo));
  expect([await answerOf(response), readdirSync(path())]).toEqual([[422, 'LIMIT_UNEXPECTED_FILE'], []]);
});

test('busboy goes on after a non-image and a file that is too large', async () => {
  const path = scratch();
  const response = await post(await serveBusboy(folderStore(path())), form(junk, tooLarge, photo));
  const [first, second, image] = await response.json();
  expect([first.error, second.error, readdirSync(path())]).toEqual([
    'UNSUPPORTED_FORMAT',
    'LIMIT_EXCEEDED',
    [image.id],
  ]);
});

test('busboy keeps nothing of a file whose client leaves', async () => {
  const path = scratch();
  await leaveHalfway(await serveBusboy(folderStore(path())), form(photo), path);
});

test('the Next.js route refuses a non-image and a file that is too large, and stores a photo', async () => {
  const path = scratch();
  vi.stubEnv('UPLOADS', path());
  const { POST } = await import('../../examples/next-route.js').finally(vi.unstubAllEnvs);
  const send = (body) => POST(new Request('http://localhost/photos', { method: 'POST', body }));
  expect(await answerOf(await send(junk))).toEqual([422, expect.stringContaining('UNSUPPORTED_FORMAT')]);
  expect(await answerOf(await send(tooLarge))).toEqual([422, expect.stringContaining('LIMIT_EXCEEDED')]);
  const { id } = await (await send(photo)).json();
  expect([readdirSync(path()), readdirSync(path(id)).sort()]).toEqual([[id], ['large.jpg', 'original.jpg']]);
});
