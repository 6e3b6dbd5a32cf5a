import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { delimiter } from 'node:path';
import { createImageHandler, signImageUrl, toNodeListener } from 'rasterflow/server';
import { expect, onTestFinished, test, vi } from 'vitest';
import { WIRE_HEADERS } from '../../src/wire/to-wire-stream.js';
import { picture } from '../support/builders/pictures.js';
import { fromRoot } from '../support/command.js';
import { scratch } from '../support/files.js';
import { listen } from '../support/listen.js';
import { halfOf, reading, startOrigin } from '../support/origin.js';
import { serve } from '../support/server.js';
import { sleep } from '../support/sources.js';

const photo = await picture(400, 300).jpeg().toBuffer();
const large = await picture(2400, 1800).jpeg().toBuffer();
const soon = { timeout: 20_000 };
const variants = { small: { width: 100 } };
const photoWith = (headers) => (response) => response.writeHead(200, { etag: '"photo"', ...headers }).end(photo);

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** The cache before two replicas of `serve` and an origin. */
async function startCache(files) {
  const origin = await startOrigin(files);
  const replicas = [await serve('--origin', origin.url), await serve('--origin', origin.url)];
  return { get: await startNginx(replicas), origin, replicas };
}

/** The cache before a handler with these options. */
async function startCacheOfHandler(files, options) {
  const origin = await startOrigin(files);
  const url = await listen(toNodeListener(createImageHandler({ origin: origin.url, ...options })));
  return startNginx([{ url }, { url }]);
}

/** nginx with examples/nginx.conf, in which only the three ports are changed. */
async function startNginx(replicas) {
  const [path, port] = [scratch(), await freePort()];
  // Under root, the workers run as another user.
  chmodSync(path(), 0o755);
  const ports = { 8080: `127.0.0.1:${port}`, 8081: new URL(replicas[0].url).port, 8082: new URL(replicas[1].url).port };
  if (!ports[8081] || !ports[8082]) throw new Error('A replica has no port');
  const recipe = readFileSync(fromRoot('examples/nginx.conf'), 'utf8').replace(/\b808[0-2]\b/g, (old) => ports[old]);
  const folders = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`);
  const frame = `daemon off; pid nginx.pid; events {} http { access_log off; ${folders.join(' ')}\n${recipe}}`;
  writeFileSync(path('nginx.conf'), frame);

  const env = { PATH: `${process.env.PATH}${delimiter}/usr/sbin` };
  const nginx = spawn('nginx', ['-p', path(), '-c', 'nginx.conf', '-e', 'error.log'], { env, stdio: 'inherit' });
  const ended = once(nginx, 'exit');
  onTestFinished(async () => void (nginx.kill() && (await ended)));
  const get = (name, headers) => fetch(`http://127.0.0.1:${port}/images/${name}`, { headers });
  await vi.waitFor(() => fetch(`http://127.0.0.1:${port}/images/`), soon);
  return get;
}

async function summary(pending) {
  const response = await pending;
  await response.arrayBuffer();
  return [response.status, response.headers.get('content-type'), response.headers.get('x-cache')].join(' ');
}

test('a miss streams, and a repeat is a hit with the same bytes', async () => {
  const half = halfOf(large);
  const { get, origin } = await startCache({ half });
  const miss = reading(await get('half?format=jpeg&fit=1600x'));
  await vi.waitUntil(() => miss.bytes > 10_000, soon);
  half.finish();
  const [file, hit] = [await miss.whole, await get('half?format=jpeg&fit=1600x')];
  const isSame = file.equals(await reading(hit).whole);
  expect([hit.headers.get('x-cache'), isSame, origin.requests.length]).toEqual(['HIT', true, 1]);
});

test('AVIF, WebP and JPEG clients each get their own, however they spell Accept', async () => {
  const get = await startCacheOfHandler({ photo }, { variants, autoFormats: ['avif', 'webp'] });
  for (const [accept, wanted] of [
    ['image/avif,image/webp,*/*;q=0.8', 'avif MISS'],
    ['image/webp,*/*', 'webp MISS'],
    ['image/png,image/*;q=0.8', 'jpeg MISS'],
    ['image/webp, IMAGE/AVIF;q=0.5', 'avif HIT'],
    ['image/avif;q=0.0,image/webp;q=0.9', 'webp HIT'],
    ['image/webp;q=0, image/jpeg', 'jpeg HIT'],
    ['*/*', 'jpeg MISS'],
  ]) {
    expect(await summary(get('photo?variant=small', { accept })), accept).toBe(`200 image/${wanted}`);
  }
  expect((await get('photo?variant=small')).headers.get('vary')).toBe('Accept');
});

test('without a format, an <img> gets an image and a program gets the wire format', async () => {
  const { get } = await startCache({ photo });
  const wire = `200 ${WIRE_HEADERS['content-type']} MISS`;
  for (const [accept, wanted] of [
    ['*/*', wire],
    ['image/png,image/*;q=0.8', '200 image/jpeg MISS'],
    ['image/webp,*/*', '200 image/webp MISS'],
    ['*/*', wire],
    ['image/png;q=0, */*', wire],
    ['image/*', '200 image/jpeg HIT'],
  ]) {
    expect(await summary(get('photo?fit=100x', { accept })), accept).toBe(wanted);
  }
});

test.each([
  { 'cache-control': 'private, max-age=60' },
  { 'cache-control': 'no-store' },
  { 'cache-control': 'no-cache' },
  { vary: 'Cookie' },
])('an image with %o is not kept', async (headers) => {
  const get = await startCacheOfHandler({ photo: photoWith(headers) }, { variants });
  for (const cookie of ['', 'user=a', 'user=a', 'user=b']) {
    expect(await summary(get('photo?variant=small', { cookie }))).toBe('200 image/jpeg MISS');
  }
});

test('an image that becomes private leaves the cache when it is stale', async () => {
  const files = { photo: photoWith({ 'cache-control': 'max-age=2' }) };
  const get = await startCacheOfHandler(files, { variants });
  await summary(get('photo?variant=small'));
  files.photo = photoWith({ 'cache-control': 'private' });
  await sleep(3100);
  expect((await get('photo?variant=small')).headers.get('cache-control')).toContain('private');
  expect(await summary(get('photo?variant=small'))).not.toContain('HIT');
});

test("neither the cache nor a hit's lifetime outlives a signed URL", async () => {
  const key = 'k'.repeat(32);
  const get = await startCacheOfHandler({ photo }, { variants, signingKeys: [key] });
  const end = 1000 * Math.ceil(Date.now() / 1000) + 5000;
  const name = signImageUrl('/images/photo?variant=small', key, { expires: new Date(end) }).replace('/images/', '');
  expect(await summary(get(name))).toBe('200 image/jpeg MISS');
  await sleep(2100);
  const { headers } = await get(name);
  const [, maxAge] = /max-age=(\d+)/.exec(headers.get('cache-control'));
  expect(headers.get('x-cache')).toBe('HIT');
  expect(Date.parse(headers.get('date')) + 1000 * maxAge).toBeLessThanOrEqual(end);
  // nginx counts whole seconds.
  await sleep(end + 1050 - Date.now());
  expect((await get(name)).status).toBe(403);
});

test('neither a broken answer nor a failure is kept', async () => {
  const files = { half: halfOf(large) };
  const { get } = await startCache(files);
  const broken = reading(await get('half?format=jpeg'));
  await vi.waitUntil(() => broken.bytes > 0, soon);
  files.half.response.destroy();
  expect([await broken.whole, await summary(get('later?format=jpeg'))]).toEqual([
    undefined,
    '404 application/json MISS',
  ]);
  Object.assign(files, { half: large, later: photo });
  for (const name of Object.keys(files)) expect(await summary(get(`${name}?format=jpeg`))).toBe('200 image/jpeg MISS');
});

test.each(['SIGTERM', 'SIGKILL'])('after %s to one replica, no new request is lost', async (signal) => {
  const { get, replicas } = await startCache({ photo });
  const round = (from) =>
    Promise.all(Array.from({ length: 12 }, (_, i) => summary(get(`photo?format=jpeg&fit=${from + i}`))));
  const answers = await round(100);
  replicas[0].child.kill(signal);
  answers.push(...(await round(120)));
  expect((await replicas[0].done).stdout).toContain('GET /images/photo');
  answers.push(...(await round(140)));
  expect(answers).toEqual(Array(36).fill('200 image/jpeg MISS'));
});
