import { PutObjectCommand } from '@aws-sdk/client-s3';
import { s3Store } from 'rasterflow/s3';
import { createImageHandler } from 'rasterflow/server';
import sharp from 'sharp';
import { afterAll, afterEach, beforeAll, expect, test, vi } from 'vitest';
import { picture } from '../support/builders/pictures.js';
import { startS3 } from '../support/s3.js';
import { serve } from '../support/server.js';

let s3;
beforeAll(async () => {
  s3 = await startS3();
  const Body = await picture(120, 90).jpeg().toBuffer();
  const rules = { 'photos/été 1.jpg': undefined, 'photos/mine.jpg': 'private', 'photos-other/a.jpg': undefined };
  for (const [Key, CacheControl] of Object.entries(rules)) {
    await s3.client.send(new PutObjectCommand({ Bucket: s3.bucket, Key, Body, CacheControl }));
  }
});
afterAll(() => s3?.stop());
afterEach(() => void vi.unstubAllEnvs());

function serveBucket(env) {
  for (const [name, value] of Object.entries({ ...s3.env, AWS_ENDPOINT_URL_S3: s3.endpoint, ...env })) {
    vi.stubEnv(name, value);
  }
  return serve('--origin', `s3://${s3.bucket}/photos`);
}

async function expectBucket(get) {
  const ask = (name, headers) => get(`images/${encodeURIComponent(name)}?fit=40x&format=png`, { headers });
  const image = await ask('été 1.jpg');
  expect(await sharp(await image.arrayBuffer()).metadata()).toMatchObject({ width: 40, height: 30 });
  expect((await ask('été 1.jpg', { 'if-none-match': image.headers.get('etag') })).status).toBe(304);
  expect((await ask('mine.jpg')).headers.get('cache-control')).toMatch(/^private/);
  for (const name of ['none.jpg', '../photos-other/a.jpg']) expect((await ask(name)).status).toBe(404);
}

test("the handler serves a bucket through a store's load", async () => {
  const handle = createImageHandler({ load: s3Store({ client: s3.client, bucket: s3.bucket, prefix: 'photos' }).load });
  await expectBucket((target, options) => handle(new Request(`http://localhost/${target}`, options)));
});

test('serve --origin s3:// serves a bucket, and ends on SIGTERM', async () => {
  const { get, child, done } = await serveBucket();
  await expectBucket(get);
  child.kill();
  expect((await done).status).toBe(0);
});

test('a wrong key is 404, and is logged', async () => {
  const { get, child, done } = await serveBucket({ AWS_SECRET_ACCESS_KEY: 'another-made-up-secret' });
  expect((await get('images/mine.jpg?format=png')).status).toBe(404);
  child.kill();
  expect((await done).stderr).toMatch(/answered 403/);
});
