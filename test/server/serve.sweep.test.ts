import { once } from 'node:events';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { WireProducer } from 'rasterflow';
import { expect, test, vi } from 'vitest';
import { longGif } from '../support/builders/gif.js';
import { bytes, picture } from '../support/builders/pictures.js';
import { chunk, png, pngStart } from '../support/builders/png.js';
import { rasterflow } from '../support/command.js';
import { scratch } from '../support/files.js';
import { DONE, expectSamePixels, Recorder, record, sharpPixels } from '../support/record.js';
import { serve } from '../support/server.js';
import { sleep, stalling } from '../support/sources.js';

const photo = await picture(400, 300).jpeg().toBuffer();
const noisy = png({ width: 2500, height: 2500, colorType: 6 });
const received = async (response) => record(new WireProducer(await response));
const failure = async (pending) => {
  const response = await pending;
  return [response.status, (await response.json()).error.code];
};

test('serves the files of a folder by any name, and nothing else', async () => {
  const path = scratch();
  const name = 'sub/<b>é "1" 100%?.jpg';
  for (const folder of ['served/sub', 'served/.git', 'served-too']) mkdirSync(path(folder), { recursive: true });
  for (const file of [`served/${name}`, 'served/.hidden', 'served/.git/a', 'served-too/a', 'secret']) {
    writeFileSync(path(file), photo);
  }
  for (const [link, target] of Object.entries({
    out: '../secret',
    up: '..',
    dot: '.hidden',
    next: '../served-too/a',
    alias: name,
  })) {
    symlinkSync(target, path('served', link));
  }
  const { get, raw, child, done } = await serve(path('served'));

  expect((await (await get('images')).json()).map((file) => file.name)).toEqual(['alias', name]);
  const address = `images/${name.split('/').map(encodeURIComponent).join('/')}`;
  expectSamePixels((await received(get(address))).rgba, await sharpPixels(photo));
  expect(await received(get(`${address}?fit=100x100&rate=1M`))).toMatchObject({ status: DONE, width: 100, height: 75 });

  for (const target of [
    '../secret',
    '%2e%2e/secret',
    '..%2fsecret',
    'sub/../../secret',
    'sub/../alias',
    './alias',
    '../healthz',
    '..%5csecret',
    path('secret'),
    'out',
    'up/secret',
    'dot',
    'next',
    '.hidden',
    '.git/a',
    'sub',
    'a%00',
    '',
  ]) {
    expect([target, await raw(`GET /images/${target} HTTP/1.1`).status()]).toEqual([target, 404]);
  }
  expect(await raw('GET /images/%zz HTTP/1.1').status()).toBe(400);
  for (const host of ['example.com', 'a b', 'xn--a.test']) {
    expect([host, await raw('GET /healthz HTTP/1.1', { host }).status()]).toEqual([host, 403]);
  }
  expect(await raw('GET /healthz HTTP/1.1', { host: 'localhost:1' }).status()).toBe(200);
  await get('images/%1b[2J%0afake');
  child.kill();
  expect((await done).stdout).toContain('GET /images/%1b[2J%0afake 404');
});

test('a failure before the header is JSON with its status, and a later one is in the stream', async () => {
  const { get, post } = await serve('--limit', 'idleTimeoutMs=300', '--limit', 'maxBytes=1e6');
  expect(await (await post('probe', photo)).json()).toMatchObject({ width: 400, height: 300, format: 'jpeg' });
  for (const route of ['decode', 'probe']) {
    expect(await failure(post(route, '<!doctype html>'))).toEqual([415, 'UNSUPPORTED_FORMAT']);
    expect(await failure(post(route, photo.subarray(0, 30)))).toEqual([422, 'TRUNCATED']);
    expect(await failure(post(route, bytes(pngStart({ width: 1e5, height: 1e5 }), chunk('IDAT'))))).toEqual([
      413,
      'LIMIT_EXCEEDED',
    ]);
    expect(await failure(post(route, stalling(photo, 30).source))).toEqual([408, 'TIMEOUT']);
  }
  expect(await failure(post('decode?fit=wide', photo))).toEqual([400, 'BAD_REQUEST']);
  expect(await failure(get('decode'))).toEqual([405, 'METHOD_NOT_ALLOWED']);
  expect(await failure(get('nowhere'))).toEqual([404, 'NOT_FOUND']);

  expect((await received(post('decode', '%PDF-1.7'))).error).toMatchObject({
    code: 'UNSUPPORTED_FORMAT',
    message: expect.stringMatching(/PDF/),
  });
  const cut = await received(post('decode', photo.subarray(0, photo.length >> 1)));
  expect([cut.error.code, cut.painted > 0]).toEqual(['TRUNCATED', true]);
  expect((await received(post('decode', stalling(longGif(), 2e6).source))).error.code).toBe('LIMIT_EXCEEDED');
});

test('rows come back while the upload is still going, and a refusal does not wait for its end', async () => {
  const { post, raw } = await serve();
  const [stall, recorder] = [stalling(photo, photo.length >> 1), new Recorder()];
  const producer = new WireProducer(await post('decode', stall.source));
  producer.addConsumer(recorder);
  const outcome = producer.startProduction();
  await vi.waitFor(() => expect(recorder.painted).toBeGreaterThan(0));
  stall.resume();
  expect((await outcome).status).toBe(DONE);

  for (const connection of ['keep-alive', 'close']) {
    const refused = raw('POST /decode HTTP/1.1', { 'content-length': 1e8, connection });
    expect(await refused.send(Buffer.alloc(30e6, '%PDF-1.7'))).toBeFalsy();
    expect(await refused.status()).toBe(415);
  }
  expect(await raw('POST /decode HTTP/1.1', { 'content-length': 2e9 }).status()).toBe(413);
});

test('an upload that is refused unread is discarded, and its connection serves the next request', async () => {
  const { raw } = await serve('--limit', 'maxBytes=1e6');
  for (const target of ['/decode', '/decode?fit=bad', '/nowhere']) {
    const client = raw(`POST ${target} HTTP/1.1`, { 'content-length': 20e6 });
    await client.send(Buffer.alloc(20e6));
    await client.send('GET /healthz HTTP/1.0\r\n\r\n');
    expect(String(await client.answer())).toMatch(/"error".*"status":"ok"/s);
  }
});

test('a client that sends everything before it reads gets its pixels', async () => {
  const client = (await serve()).raw('POST /decode HTTP/1.0', { 'content-length': noisy.length });
  await client.send(noisy);
  expectSamePixels((await received(await client.answer())).rgba, await sharpPixels(noisy));
});

test('past the queue the answer is 503, until a client that does not read is cut off', async () => {
  const { post, raw } = await serve('--concurrency', '1', '--queue', '0', '--send-timeout', '700');
  await raw('POST /decode HTTP/1.1', { 'content-length': noisy.length }).send(noisy);
  const refused = await post('decode', photo);
  expect([refused.status, refused.headers.get('retry-after')]).toEqual([503, '1']);
  await vi.waitFor(async () => expect((await post('probe', photo)).status).toBe(200), {
    timeout: 10_000,
    interval: 200,
  });
});

test('the deadline ends a drip, before the header or after it, and frees its slot', async () => {
  const { post, raw } = await serve('--concurrency', '1', '--deadline', '600');
  async function* drip(from) {
    yield photo.subarray(0, from);
    for (let at = from; at < from + 40; at++) yield sleep(100, photo.subarray(at, at + 1));
  }
  expect(await failure(post('decode', drip(10)))).toEqual([408, 'TIMEOUT']);
  expect((await received(post('decode', drip(3000)))).error).toMatchObject({
    code: 'TIMEOUT',
    message: expect.stringMatching(/--deadline/),
  });
  expect((await received(post('decode', photo))).status).toBe(DONE);

  const refused = raw('POST /decode HTTP/1.1', { 'content-length': 1e8 });
  await refused.send(Buffer.alloc(100, '%PDF-1.7'));
  expect(await refused.status()).toBe(415);
  await once(refused.socket, 'close');
});

test('SIGTERM lets a running request finish', async () => {
  const { post, get, child, done } = await serve();
  await get('healthz');
  const stall = stalling(photo, 3000);
  const response = await post('decode', stall.source);
  child.kill('SIGTERM');
  await vi.waitUntil(() =>
    get('healthz').then(
      ({ ok }) => !ok,
      () => true,
    ),
  );
  stall.resume();
  expect([(await received(response)).status, (await done).status]).toEqual([DONE, 0]);
});

test('a missing folder and a taken port are one line each', async () => {
  const { port } = new URL((await serve()).url);
  expect(await rasterflow('serve', '--port', port)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^rasterflow: serve: .*in use.*\n$/),
  });
  expect(await rasterflow('serve', 'nowhere')).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/^rasterflow: nowhere: .*\n$/),
  });
});

test('an upload that leaves the queue frees its place, and is logged as cut off', async () => {
  const { post, raw, child, done } = await serve('--concurrency', '1', '--queue', '1');
  const stall = stalling(photo, 3000);
  const running = await post('decode', stall.source);
  const queued = raw('POST /decode HTTP/1.1', { 'content-length': noisy.length });
  await queued.send(noisy.subarray(0, 20e6));
  expect((await post('probe', photo)).status).toBe(503);
  queued.socket.destroy();
  await once(child.stdout, 'data').then(() => sleep(300));
  const next = post('probe', photo);
  await sleep(100);
  stall.resume();
  expect([(await received(running)).status, (await next).status]).toEqual([DONE, 200]);
  child.kill();
  expect((await done).stdout).toContain('POST /decode cut off');
});
