import fc from 'fast-check';
import { grayscale } from 'rasterflow';
import { createImageHandler, signImageUrl, toNodeListener } from 'rasterflow/server';
import sharp from 'sharp';
import { expect, test, vi } from 'vitest';
import { seeded } from '../support/arbitraries.js';
import { flipBook } from '../support/builders/gif.js';
import { picture } from '../support/builders/pictures.js';
import { listen } from '../support/listen.js';

const photo = await picture(60, 40).jpeg().toBuffer();
const [KEY, OLD_KEY] = ['k'.repeat(32), Buffer.alloc(32, 7)];
const IMG = { accept: 'image/avif,image/webp,image/*,*/*;q=0.8' };
const MODIFIED = 'Wed, 01 Jan 2025 00:00:00 GMT';

function client(options, sourceHeaders) {
  const load = vi.fn((path) => new Response(path.endsWith('.gif') ? flipBook(3) : photo, { headers: sourceHeaders }));
  const handle = createImageHandler({ load, ...options });
  async function ask(url, headers, init) {
    const response = await handle(new Request(new URL(url, 'http://localhost/images/'), { headers, ...init }));
    return {
      status: response.status,
      data: Buffer.from(await response.arrayBuffer()),
      ...Object.fromEntries(response.headers),
    };
  }
  return Object.assign(ask, { load });
}

test.each([
  ['a.jpg', IMG, undefined, 'image/webp'],
  ['a.jpg', { accept: 'image/*' }, undefined, 'image/jpeg'],
  ['a.jpg', { accept: '*/*' }, undefined, 'application/vnd.rasterflow'],
  ['a.jpg', IMG, ['avif', 'webp'], 'image/avif'],
  ['a.jpg', { accept: 'image/avif;q=0,image/webp' }, ['avif', 'webp'], 'image/webp'],
  ['a.gif', IMG, ['avif', 'webp'], 'image/webp'],
  ['a.gif', IMG, ['avif'], 'image/gif'],
  ['a.jpg', IMG, [], 'image/jpeg'],
])('%s for %j with autoFormats %j is %s', async (path, headers, autoFormats, type) => {
  const ask = client({ autoFormats });
  const answers = [await ask(path, headers), await ask(path, headers, { method: 'HEAD' })];
  expect(answers.map((answer) => answer['content-type'])).toEqual([type, type]);
});

test('with variants, nothing else is served or fetched', async () => {
  const ask = client({ variants: { gray: { width: 30, pipe: [grayscale()] } } });
  for (const query of [
    '',
    'variant=toString',
    'variant=gray&variant=gray',
    'variant=gray&format=png',
    'variant=gray&rate=1k',
  ]) {
    expect((await ask(`a.jpg?${query}`)).status).toBe(400);
  }
  expect((await ask('/decode', {}, { method: 'POST', body: photo })).status).toBe(404);
  expect(ask.load).not.toHaveBeenCalled();
  const { data, vary } = await ask('a.jpg?variant=gray&v=2');
  const { channels } = await sharp(data).stats();
  expect([(await sharp(data).metadata()).width, vary, channels[0].mean]).toEqual([30, 'Accept', channels[2].mean]);
});

test("a variant's options and version are in its ETag, and a date cannot revalidate it", async () => {
  const askFor = (it, headers) =>
    client({ variants: { it } }, { 'last-modified': MODIFIED })('a.jpg?variant=it', headers);
  const variants = [{ width: 9, height: 8 }, { height: 8, width: 9 }, { width: 9 }, { width: 9, version: 2 }];
  const tags = await Promise.all(variants.map(async (variant) => (await askFor(variant)).etag));
  expect(tags.map((tag) => tags.indexOf(tag))).toEqual([0, 0, 2, 3]);
  expect((await askFor(variants[0], { 'if-none-match': tags[0] })).status).toBe(304);
  expect((await askFor(variants[0], { 'if-modified-since': MODIFIED })).status).toBe(200);
});

test.each([
  [{ 'if-modified-since': MODIFIED }, 304],
  [{ 'if-modified-since': 'Tue, 31 Dec 2024 23:59:59 GMT' }, 200],
  [{ 'if-modified-since': 'soon' }, 200],
  [{ 'if-modified-since': MODIFIED, 'if-none-match': '"other"' }, 200],
])('%j gives %i', async (headers, status) => {
  const answer = await client({}, { 'last-modified': MODIFIED })('a.jpg?format=png', headers);
  expect([answer.status, answer['last-modified']]).toEqual([status, MODIFIED]);
});

test.each([
  [{ signingKeys: [] }, /at least one key/],
  [{ signingKeys: undefined }, /at least one key/],
  [{ signingKeys: [KEY, undefined] }, /signingKeys\[1\]/],
  [{ signingKeys: ['short'] }, /32 bytes/],
  [{ autoFormats: ['bmp'] }, /autoFormats/],
  [{ variants: { hero: { effort: 9 } } }, /hero.*effort/],
])('%j is refused at the start', (options, message) => {
  expect(() => client(options)).toThrow(message);
});

test('a signed URL keeps its form, works under any key, and is not kept past its end', async () => {
  const ask = client({ signingKeys: [KEY, OLD_KEY] });
  const signed = signImageUrl('/images/a.jpg?fit=9x#top', OLD_KEY, { expires: new Date(Date.now() + 30_000) });
  expect(signed).toMatch(/^\/images\/a\.jpg\?fit=9x&expires=\d+&signature=[\w-]{43}#top$/);
  expect((await ask(signed))['cache-control']).toMatch(/^public, must-revalidate, max-age=2\d$/);
  expect((await ask(signImageUrl(signed, KEY, { expires: new Date(0) }))).status).toBe(403);
  expect(ask.load).toHaveBeenCalledTimes(1);
  expect(() => signImageUrl('/a.jpg', KEY)).toThrow(/no \/images\//);
});

test('a signed URL with one change is 403, and in another spelling the same picture', async () => {
  const ask = client({ signingKeys: [KEY] });
  const text = fc.string({ unit: fc.constantFrom(...'aé1 &=,:%+'), minLength: 1, maxLength: 4 });
  const encodeAll = (part) => Buffer.from(part).toString('hex').replace(/../g, '%$&');
  const spell = (path, pairs, encode = encodeURIComponent) =>
    `/images/${encode(path)}?${pairs.map((pair) => pair.map((part) => encode(part)).join('=')).join('&')}`;
  const changes = [
    (path, pairs, other) => spell(path + other, pairs),
    (path, pairs, other) => spell(path, [...pairs, [other, '']]),
    (path, pairs, _, i) => spell(path, pairs.toSpliced(i, 1)),
    (path, pairs, _, i) => spell(path, [...pairs, pairs[i]]),
    (path, pairs, other, i) => spell(path, pairs.with(i, [pairs[i][0], pairs[i][1] + other])),
    // The same characters, with the border between a name and its value moved.
    (path, pairs, _, i) => spell(path, pairs.with(i, [pairs[i][0] + pairs[i][1][0], pairs[i][1].slice(1)])),
  ];
  await fc.assert(
    fc.asyncProperty(
      text,
      text,
      text,
      fc.constantFrom(...changes),
      fc.nat(4),
      async (name, value, other, change, i) => {
        const path = `${name}.jpg`;
        const url = spell(path, [
          ['format', 'png'],
          ['fit', '9x'],
          ['v', value],
        ]);
        const signed = signImageUrl(url, KEY, { expires: new Date(Date.now() + 3600e3) });
        const pairs = [...new URL(signed, 'http://localhost').searchParams];
        const [plain, respelt] = [await ask(signed), await ask(spell(path, pairs.toReversed(), encodeAll))];
        expect([plain.status, respelt.data.equals(plain.data)]).toEqual([200, true]);
        expect((await ask(change(path, pairs, other, i))).status).toBe(403);
      },
    ),
    seeded(60),
  );
});

test.each([
  [{}, 'public, max-age=3600'],
  [{ 'cache-control': 'Private, max-age=60' }, 'private, max-age=60'],
  [{ 'cache-control': 'private="set-cookie, x"' }, 'private, max-age=3600'],
  [{ 'cache-control': 'no-store' }, 'no-store'],
  [{ 'cache-control': 'no-cache, max-age=60' }, 'no-cache'],
  [{ 'cache-control': 'max-age=600, s-maxage="90"', age: '30' }, 'public, max-age=60'],
  [{ 'cache-control': 'max-age=60, proxy-revalidate', age: '99' }, 'public, must-revalidate, max-age=0'],
  [{ 'cache-control': 'max-age=soon' }, 'public, max-age=0'],
  [{ 'cache-control': 'max-age=60', date: MODIFIED }, 'public, max-age=0'],
  [{ expires: '-1' }, 'public, max-age=0'],
])('a source with %j gives %s', async (headers, rule) => {
  expect((await client({}, headers)('a.jpg?format=png'))['cache-control']).toBe(rule);
});

test("the source's and the middleware's rules both hold", async () => {
  const load = () =>
    new Response(photo, { headers: { vary: 'Accept-Encoding, X-Tenant', 'cache-control': 'max-age=50' } });
  const listener = toNodeListener(createImageHandler({ load }));
  const base = await listen((request, response) =>
    listener(
      request,
      response.setHeader('vary', ['Cookie', 'accept']).setHeader('cache-control', 'private, max-age=900'),
    ),
  );
  const { headers } = await fetch(new URL('/images/a.jpg?format=auto', base));
  expect([headers.get('cache-control'), headers.get('vary')]).toEqual([
    'private, max-age=50',
    'Cookie, Accept, X-Tenant',
  ]);
  expect((await fetch(new URL('/images/a.jpg?format=none', base))).headers.get('cache-control')).toBe(
    'no-store, private',
  );
});
