import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { brotliCompressSync, deflateRawSync, deflateSync, gzipSync } from 'node:zlib';
import { createImageHandler } from 'rasterflow/server';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { request } from '../../server/client/request.js';
import { picture } from '../support/builders/pictures.js';
import { scratch } from '../support/files.js';
import { listen } from '../support/listen.js';
import { halfOf, redirect, startOrigin } from '../support/origin.js';
import { sleep } from '../support/sources.js';

const photo = await picture(120, 90).jpeg().toBuffer();
const get = (url, signal = new AbortController().signal) => request(new URL(url), { headers: {}, signal });
const bytesAt = async (url) => Buffer.from(await (await get(url)).arrayBuffer());

function client(options) {
  const handle = createImageHandler(options);
  return async (name, headers) => {
    const response = await handle(new Request(`http://localhost/images/${name}?format=png`, { headers }));
    await response.arrayBuffer();
    return response;
  };
}

function capturedLog() {
  const spy = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.join('\n');
}

describe.each(['origin', 'load'])('the statuses of %s', (kind) => {
  test.each([
    [203, {}, 200],
    [206, { 'content-range': `bytes 0-${photo.length - 1}/${photo.length}` }, 200],
    [206, { 'content-range': `bytes 0-${photo.length - 1}/${photo.length + 1}` }, 502],
    [204, {}, 502],
    [304, {}, 502],
    [401, {}, 502],
    [403, {}, 404],
    [404, {}, 404],
    [410, {}, 404],
    [429, { 'retry-after': '30' }, 503],
    [503, {}, 503],
    [500, {}, 502],
  ])('%i with %j is %i', async (status, headers, expected) => {
    const log = capturedLog();
    const body = [204, 304].includes(status) ? null : photo;
    const origin = await listen((_, response) => response.writeHead(status, headers).end(body));
    const load = () => new Response(body, { status, headers });
    const answer = await client(kind === 'origin' ? { origin } : { load })('a');
    expect([answer.status, answer.headers.get('retry-after')]).toEqual([expected, headers['retry-after'] ?? null]);
    if (expected === 404) expect(log()).toMatch(status === 403 ? /answered 403$/ : /^$/);
  });
});

test('a revalidation is a HEAD, and a GET only if that fails or shows a change', async () => {
  let onHead = (response) => response.writeHead(200, { etag: '"1"' }).end();
  const { url, requests } = await startOrigin({
    a: (response, { method }) =>
      method === 'HEAD' ? onHead(response) : response.writeHead(200, { etag: '"1"' }).end(photo),
  });
  const ask = client({ origin: url });
  const etag = (await ask('a')).headers.get('etag');
  async function revalidate(tag) {
    requests.length = 0;
    const { status } = await ask('a', { 'if-none-match': tag });
    return [status, ...new Set(requests.map(({ method }) => method))].join(' ');
  }
  expect([await revalidate(etag), await revalidate('"old"')]).toEqual(['304 HEAD', '200 HEAD GET']);
  for (onHead of [(response) => response.writeHead(403).end(), (response) => response.destroy()]) {
    expect(await revalidate(etag)).toBe('304 HEAD GET');
  }
});

test('load may give a file:// string', async () => {
  const path = scratch();
  writeFileSync(path('é 1.jpg'), photo);
  const ask = client({ load: (name) => pathToFileURL(path(name)).href });
  expect([(await ask('é 1.jpg')).status, (await ask('none')).status]).toEqual([200, 404]);
});

test('a redirect may have raw UTF-8', async () => {
  const { url } = await startOrigin({ a: redirect(Buffer.from('été猫').toString('latin1')), été猫: photo });
  expect((await client({ origin: url })('a')).status).toBe(200);
});

test.each([
  ['gzip', gzipSync],
  ['deflate', deflateSync],
  ['Deflate', deflateRawSync],
  ['br', brotliCompressSync],
  ['gzip, br', (bytes) => brotliCompressSync(gzipSync(bytes))],
  ['identity', (bytes) => bytes],
])('a body in %s is read, and fails if it is cut', async (coding, compress) => {
  const body = compress(photo);
  const url = await listen((request, response) => {
    response.writeHead(200, { 'content-encoding': coding });
    if (request.url === '/') response.end(body);
    else response.write(body.subarray(0, body.length >> 1), () => setTimeout(() => response.destroy(), 30));
  });
  expect((await bytesAt(url)).equals(photo)).toBe(true);
  await expect(bytesAt(`${url}/cut`)).rejects.toThrow(/closed the connection/);
});

test.each(['999 Odd', '101 Switching\r\nUpgrade: x\r\nConnection: upgrade', 'nonsense'])(
  'the status %j is 502',
  async (status) => {
    capturedLog();
    const origin = await listen(({ socket }) => socket.end(`HTTP/1.1 ${status}\r\n\r\n`));
    expect((await client({ origin })('a')).status).toBe(502);
  },
);

test('a connection that closes as it is reused gets one more try, on a new one', async () => {
  const used = new Set();
  let [count, refusesAll] = [0, false];
  const url = await listen(({ socket }, response) => {
    count++;
    if (used.has(socket) || refusesAll) return socket.destroy();
    used.add(socket);
    response.end(photo);
  });
  await Promise.all([url, url, url].map(bytesAt));
  await sleep(20);
  expect([(await bytesAt(url)).length, count]).toEqual([photo.length, 5]);
  await sleep(20);
  refusesAll = true;
  await expect(get(url)).rejects.toThrow(/closed the connection/);
  expect(count).toBe(7);
});

test('a missing image leaves its connection to the next request, which says who asks', async () => {
  const { url, requests } = await startOrigin({});
  const ask = client({ origin: url });
  for (const name of ['a', 'b']) await ask(name).then(() => sleep(20));
  expect([requests[0].socket === requests[1].socket, requests[1].headers['user-agent']]).toEqual([true, 'rasterflow']);
});

test('an unread body holds the server back, and comes whole before Connection: close', async () => {
  const body = Buffer.alloc(40e6);
  let isSent = false;
  const url = await listen((_, response) =>
    response.writeHead(200, { connection: 'close', 'content-length': body.length }).end(body, () => {
      isSent = true;
    }),
  );
  const response = await get(url);
  await sleep(200);
  expect(isSent).toBe(false);
  expect((await response.arrayBuffer()).byteLength).toBe(body.length);
});

test('an abort fails the body with its reason, and closes the connection', async () => {
  const [half, controller] = [halfOf(photo), new AbortController()];
  const body = (await get(await listen((_, response) => half(response)), controller.signal)).arrayBuffer();
  await sleep(20);
  controller.abort(new Error('enough'));
  await expect(body).rejects.toThrow('enough');
  await vi.waitUntil(() => half.response.destroyed);
});
