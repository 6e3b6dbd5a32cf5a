import { utimesSync, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import fc from 'fast-check';
import { defaultFormats, WireProducer } from 'rasterflow';
import { createImageHandler } from 'rasterflow/server';
import sharp from 'sharp';
import { expect, onTestFinished, test, vi } from 'vitest';
import { flipBook } from '../support/builders/gif.js';
import { picture } from '../support/builders/pictures.js';
import { scratch } from '../support/files.js';
import { halfOf, reading, redirect, startOrigin } from '../support/origin.js';
import { DONE, record } from '../support/record.js';
import { never, sleep } from '../support/sources.js';

const photo = await picture(400, 300).jpeg().toBuffer();
const large = await picture(2000, 1500).jpeg().toBuffer();

function handlerWith(options) {
  const handle = createImageHandler(options);
  const ask = (path, init) => handle(new Request(new URL(path, 'http://localhost/images/'), init));
  ask.status = async (...request) => {
    const response = await ask(...request);
    await response.arrayBuffer();
    return response.status;
  };
  ask.error = async (...request) => {
    const response = await ask(...request);
    return { status: response.status, ...(await response.json()).error };
  };
  return ask;
}

const describe = async (response) => sharp(await (await response).arrayBuffer(), { animated: true }).metadata();

function capturedLog() {
  const spy = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => spy.mockRestore());
  return () => spy.mock.calls.join('\n');
}

test.each([
  ['format=jpeg&fit=100x100', { format: 'jpeg', width: 100, height: 75 }],
  ['format=png&fit=x600', { format: 'png', width: 400, height: 300 }],
  ['format=webp&cover=50x80&position=left+top', { format: 'webp', width: 50, height: 80 }],
  ['format=png&contain=500x500', { width: 500, height: 500, hasAlpha: true }],
  ['format=auto&v=2', { format: 'jpeg', width: 400 }],
])('%s gives that image for a path and for an upload, and HEAD its headers', async (query, wanted) => {
  const ask = handlerWith({ load: () => photo });
  const [whole, head] = [await ask(`a?${query}`), await ask(`a?${query}`, { method: 'HEAD' })];
  expect([head.body, [...head.headers]]).toEqual([null, [...whole.headers]]);
  expect(await describe(whole)).toMatchObject(wanted);
  const upload = await ask(`/decode?${query}`, { method: 'POST', body: photo });
  expect([upload.headers.get('cache-control'), upload.headers.get('etag')]).toEqual(['no-store', null]);
  expect(await describe(upload)).toMatchObject(wanted);
});

test('an animation stays one, in the format that the client accepts', async () => {
  const ask = handlerWith({ load: () => flipBook(3, { repeats: 0, duration: 300 }) });
  for (const [accept, format] of [
    ['image/avif,image/webp,*/*', 'webp'],
    ['image/webp;q=0,*/*', 'gif'],
  ]) {
    const response = await ask('a?format=auto', { headers: { accept } });
    expect(response.headers.get('vary')).toBe('Accept');
    expect(await describe(response)).toMatchObject({ format, pages: 3 });
  }
});

test('HEAD and a 304 decode no pixels', async () => {
  const decoded = [];
  const [jpeg] = defaultFormats.filter(({ name }) => name === 'jpeg');
  async function* decode(...input) {
    for await (const event of jpeg.decode(...input)) {
      decoded.push(event.type);
      yield event;
    }
  }
  const ask = handlerWith({ load: () => photo, formats: [{ ...jpeg, decode }] });
  const etag = (await ask('a?format=webp', { method: 'HEAD' })).headers.get('etag');
  expect(await ask.status('a?format=webp', { headers: { 'if-none-match': etag } })).toBe(304);
  await sleep(100);
  expect(decoded).not.toContain('pixels');
  await ask.status('a?format=webp');
  expect(decoded).toContain('pixels');
});

test('the ETag follows the file and the query, and a 304 repeats what a cache needs', async () => {
  const path = scratch();
  writeFileSync(path('a.jpg'), photo);
  const ask = handlerWith({ folder: path(), maxAge: 60 });
  const etagOf = async (query, headers) =>
    (await ask(`a.jpg?${query}`, { method: 'HEAD', headers })).headers.get('etag');
  const etag = await etagOf('format=auto&fit=50');
  expect(await etagOf('fit=50x50&format=auto', { accept: 'image/png' })).toBe(etag);
  const others = [
    await etagOf('format=auto&fit=51'),
    await etagOf('format=auto&cover=50'),
    await etagOf('format=auto&fit=50&quality=9'),
    await etagOf('format=auto&fit=50', { accept: 'image/webp' }),
  ];
  expect(new Set([etag, ...others]).size).toBe(5);

  const again = () => ask('a.jpg?format=auto&fit=50', { headers: { 'if-none-match': `"x", ${etag.slice(2)}` } });
  const { status, headers } = await again();
  expect([status, Object.fromEntries(headers)]).toMatchObject([
    304,
    { etag, vary: 'Accept', 'cache-control': 'public, max-age=60' },
  ]);
  utimesSync(path('a.jpg'), 1, 1);
  expect((await again()).status).toBe(200);
});

test('a shared cache may keep neither the wire format, a failure nor an answer to credentials', async () => {
  const ask = handlerWith({ load: (path) => (path === 'a' ? Readable.from([photo]) : undefined) });
  const rule = async (...request) => (await ask(...request)).headers.get('cache-control');
  expect([await rule('a'), await rule('b?format=png')]).toEqual(['no-store, no-transform', 'no-store']);
  expect(await rule('a?format=png', { headers: { authorization: 'Bearer x' } })).toBe('private, max-age=3600');
  expect((await ask('a?format=png')).headers.get('etag')).toBe(null);
});

test.each([
  ['format=bmp', /^format .*jpeg/],
  ['format=png&quality=1e1', /^quality/],
  ['format=png&fit=8193x', /^fit .*8192/],
  ['cover=9000x9000', /^cover .*8192/],
  ['format=png&cover=100x', /both sides/],
  ['format=png&fit=5&contain=5', /fit and contain/],
  ['format=png&fit=5&position=top', /position needs/],
  ['format=png&cover=5&position=toString', /^position/],
])('%s is refused by name, before anything is loaded', async (query, message) => {
  const load = vi.fn();
  const error = await handlerWith({ load }).error(`a?${query}`);
  expect([error, load.mock.calls]).toEqual([
    { status: 400, code: 'BAD_REQUEST', message: expect.stringMatching(message) },
    [],
  ]);
});

test('sizes allows its list in any spelling, and the wire format has no longest side', async () => {
  const ask = handlerWith({ load: () => photo, sizes: ['64', '100x'] });
  for (const [query, status] of Object.entries({ 'cover=64X64': 200, 'fit=100x&rate=1': 200, 'fit=100': 400 })) {
    expect([query, await ask.status(`a?${query}`)]).toEqual([query, status]);
  }
  const wire = await handlerWith({ load: () => photo })('a?fit=20000x');
  expect(await record(new WireProducer(wire))).toMatchObject({ status: DONE, width: 400 });
});

test.each([
  [{}, /exactly one/],
  [{ folder: '.', origin: 'http://localhost/' }, /exactly one/],
  [{ origin: 'ftp://user:secret@localhost/' }, /^origin (?!.*secret)/],
  [{ folder: 'package.json' }, /no such folder/],
  [{ folder: '.', sizes: ['big'] }, /^sizes has big/],
  [{ folder: '.', sizes: ['9000x'] }, /^sizes has 9000x.*8192/],
  [{ folder: '.', maxAge: '1h' }, /^maxAge/],
  [{ folder: '.', formats: ['png'] }, /^formats/],
])('the options %j are refused at once', (options, message) => {
  expect(() => createImageHandler(options)).toThrow(message);
});

test("an origin's failures have their own statuses", async () => {
  const log = capturedLog();
  const { url } = await startOrigin({
    forbidden: (response) => response.writeHead(403).end(),
    part: (response) => response.writeHead(206).end(photo),
    reset: (response) => response.destroy(),
    loop: redirect('loop'),
    silent: () => {},
    stalls: halfOf(await picture(400, 300).png().toBuffer()),
    cut: photo.subarray(0, photo.length >> 1),
  });
  const ask = handlerWith({ origin: url, limits: { idleTimeoutMs: 300 } });
  const wanted = { none: 404, forbidden: 404, part: 502, reset: 502, loop: 502, silent: 504, stalls: 504, cut: 422 };
  for (const [name, status] of Object.entries(wanted)) {
    expect([name, await ask.status(`${name}?format=webp`)]).toEqual([name, status]);
  }
  expect(log().split('\n')).toEqual(
    [/answered 403/, /answered 206/, /closed/, /redirects/, /nothing/, /nothing/].map((cause) =>
      expect.stringMatching(cause),
    ),
  );
});

test('no spelling of a path and no redirect leaves the origin', async () => {
  capturedLog();
  const other = await startOrigin({ a: photo });
  let location;
  const { url, requests } = await startOrigin({ a: photo, moved: (response) => redirect(location)(response) });
  const ask = handlerWith({ origin: url.slice(0, -1) });
  const pieces = [
    'a',
    '.',
    '..',
    '%2e',
    '%252e',
    '/',
    '%2F',
    '%252F',
    '%5C',
    '%255C',
    ';',
    '%20',
    '%00',
    '%3F',
    '@',
    ':',
    'http:',
  ];
  const paths = fc.array(fc.constantFrom(...pieces), { maxLength: 6 }).map((chosen) => chosen.join(''));
  for (const path of fc.sample(paths, { seed: 1, numRuns: 200 })) {
    await ask.status(`http://localhost/images/${path}?format=png`);
    location = path;
    await ask.status('moved?format=png', { method: 'HEAD' });
  }
  for (location of [`${other.url}a`, '/photos-private/a', '..%2Fa', '/photos/..;/a', url.replace('http', 'https')]) {
    expect([location, await ask.status('moved?format=png')]).toEqual([location, 502]);
  }
  const asAServerMayRead = (path) =>
    new URL(decodeURIComponent(decodeURIComponent(path)).replace(/;[^/]*| /g, ''), url).href;
  const outside = requests.filter((request) => !asAServerMayRead(request.url).startsWith(url));
  expect([requests.length > 200, outside, other.requests]).toEqual([true, [], []]);
});

test("the origin's credentials go to it alone, and the client's stay here", async () => {
  const { url, requests } = await startOrigin({ a: photo, moved: redirect('a?v=2') });
  const ask = handlerWith({ origin: `${url.replace('//', '//user:p%40ss@')}?sig=token` });
  expect(await ask.status('moved?format=png', { headers: { cookie: 'a=1', authorization: 'Bearer x' } })).toBe(200);
  expect(requests.map(({ url, headers }) => [url, headers.authorization, headers.cookie])).toEqual(
    ['moved?', 'a?v=2&'].map((name) => [`/photos/${name}sig=token`, `Basic ${btoa('user:p@ss')}`, undefined]),
  );
});

test('no answer and no log line shows a local path or credentials', async () => {
  const [log, path] = [capturedLog(), scratch()];
  const secret = `cannot read [${path('hidden')}] or https://user:hunter2@localhost/a?sig=hunter2`;
  async function* breaks() {
    yield photo.subarray(0, 2000);
    throw new Error(secret);
  }
  const sources = {
    throws: () => Promise.reject(new Error(secret)),
    missing: () => path('hidden'),
    breaks,
    url: () => 'https://localhost/hidden',
  };
  const ask = handlerWith({ load: (name) => sources[name]() });
  const answers = [await ask('throws'), await ask('missing'), await ask('breaks'), await ask('breaks?format=webp')];
  expect(await ask.error('url')).toMatchObject({ status: 502, message: expect.stringMatching(/await fetch/) });
  expect(answers.map(({ status }) => status)).toEqual([502, 404, 200, 502]);
  const said = [log(), ...(await Promise.all(answers.map((answer) => answer.text())))].join();
  expect(said).toContain('cannot read');
  expect(said).not.toMatch(/hidden|hunter2/);
});

test('load never sees a path that would leave a folder, and its late source is released', async () => {
  capturedLog();
  const [seen, late] = [[], Readable.from([photo])];
  const load = (path) => (path === 'late' ? sleep(200, late) : void seen.push(path));
  const ask = handlerWith({ load, limits: { idleTimeoutMs: 50 } });
  for (const path of ['..%2Fa', 'a%5C..%5C..', '%2Fetc', 'a%00', 'x/..y%20z']) expect(await ask.status(path)).toBe(404);
  expect([seen, await ask.status('late')]).toEqual([['x/..y z'], 504]);
  await vi.waitUntil(() => late.destroyed);
});

test('a full queue is 503, and each way to leave frees the place and the origin', async () => {
  const half = halfOf(large);
  const { url, requests } = await startOrigin({ half, a: photo });
  const ask = handlerWith({ origin: url, concurrency: 1, queue: 1 });
  for (const how of ['cancel', 'abort']) {
    const [client, queuedClient] = [new AbortController(), new AbortController()];
    const request = new Request('http://localhost/', { signal: client.signal });
    const running = await ask('half?format=jpeg', request);
    const asked = requests.length;
    const queued = ask.status('a?format=png', { signal: queuedClient.signal });
    expect(await ask.error('a?format=png')).toMatchObject({ status: 503, code: 'BUSY' });
    queuedClient.abort();
    await queued;
    const next = ask.status('a?format=png');
    expect(requests.length).toBe(asked);
    if (how === 'cancel') await running.body.cancel();
    else client.abort();
    expect(await next).toBe(200);
    await vi.waitUntil(() => half.response.destroyed);
  }
});

test('an unread answer frees its place when it is small, and at the deadline when it is not', async () => {
  const sources = { small: photo, large };
  capturedLog();
  const ask = handlerWith({ load: (name) => sources[name] ?? never(), concurrency: 1, queue: 0, deadlineMs: 2000 });
  const isFree = async () => (await ask.status('small?format=png')) === 200;
  await ask('small?format=jpeg');
  await vi.waitUntil(isFree, { timeout: 1000 });
  const unread = await ask('large?format=png');
  expect(await isFree()).toBe(false);
  await vi.waitUntil(isFree, { timeout: 10_000 });
  expect(await reading(unread).whole).toBe(undefined);
  expect(await ask.error('never')).toMatchObject({ status: 504, message: expect.stringMatching(/deadline/) });
});
