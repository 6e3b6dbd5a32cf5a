import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { Readable } from 'node:stream';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { folderStore, ImageProducer, storeImage, thumbHash } from 'rasterflow';
import sharp from 'sharp';
import { expect, test } from 'vitest';
import { seeded } from '../support/arbitraries.js';
import { flipBook } from '../support/builders/gif.js';
import { picture } from '../support/builders/pictures.js';
import { scratch } from '../support/files.js';
import { chunked, never } from '../support/sources.js';

const photo = await picture(600, 400).jpeg({ quality: 95 }).withMetadata({ orientation: 6 }).toBuffer();
const variants = { large: { width: 200, format: 'webp', effort: 0 }, avatar: { width: 32, height: 32, fit: 'cover' } };
const keyed = (path) => readdirSync(path, { recursive: true }).sort();

function memoryStore() {
  const files = new Map();
  return {
    files,
    save: async (key, body) => void files.set(key, Buffer.from(await new Response(body).arrayBuffer())),
    load: async (key) => files.get(key),
    remove: async (key) => void files.delete(key),
  };
}

test('the original, the variants and the placeholder are stored under a new id', async () => {
  const path = scratch();
  const image = await storeImage(chunked(photo, [4096]), { store: folderStore(path('new')), variants, prefix: 'a/' });
  const fileOf = (name, mediaType) => {
    const key = `a/${image.id}/${name}`;
    return { key, mediaType, bytes: readFileSync(path(`new/${key}`)).length };
  };
  expect(image).toEqual({
    id: expect.stringMatching(/^[\da-f-]{36}$/),
    format: 'jpeg',
    width: 400,
    height: 600,
    placeholder: expect.stringMatching(/^[\w+/=]{20,40}$/),
    warnings: [],
    original: fileOf('original.jpg', 'image/jpeg'),
    variants: {
      large: { ...fileOf('large.webp', 'image/webp'), width: 200, height: 300 },
      avatar: { ...fileOf('avatar.jpg', 'image/jpeg'), width: 32, height: 32 },
    },
  });
  expect(readFileSync(path(`new/${image.original.key}`)).equals(photo)).toBe(true);
});

test('without variants, the placeholder is that of thumbHash, and a fault in a late frame is still found', async () => {
  const [store, film] = [memoryStore(), flipBook(9)];
  expect((await storeImage(film, { store })).placeholder).toBe(await thumbHash(new ImageProducer(film)));
  await expect(storeImage(film.subarray(0, -20), { store })).rejects.toMatchObject({ code: 'TRUNCATED' });
  expect(store.files.size).toBe(1);
});

test.each([
  ['a TIFF', () => picture(40, 30).tiff().toBuffer(), 'original.tiff', 'it.jpg'],
  ['a TIFF with alpha', () => picture(40, 30, 4).tiff({ compression: 'lzw' }).toBuffer(), 'original.tiff', 'it.png'],
  [
    'an SVG',
    () => Buffer.from('<svg xmlns="http://www.w3.org/2000/svg" width="40" height="9"/>'),
    'original.bin',
    'it.png',
  ],
  ['a GIF', () => flipBook(2), 'original.gif', 'it.gif'],
])('%s gets the names of its formats', async (_, make, ...names) => {
  const image = await storeImage(await make(), { store: memoryStore(), variants: { it: { width: 8 } } });
  expect([image.original.key, image.variants.it.key]).toEqual(names.map((name) => `${image.id}/${name}`));
});

test('what is refused on its header or by its options reaches no store', async () => {
  const store = { ...memoryStore(), save: () => expect.unreachable() };
  await expect(storeImage(Buffer.from('no image at all'), { store })).rejects.toMatchObject({
    code: 'UNSUPPORTED_FORMAT',
  });
  await expect(storeImage(photo, { store, limits: { maxPixels: 9 } })).rejects.toThrow(/maxPixels/);
  await expect(storeImage(photo, { store, prefix: '../' })).rejects.toThrow(/no path inside the store/);
  await expect(storeImage(photo, {})).rejects.toThrow(/store\.save/);
});

test("a form's file is drained, and is too large if its parser has cut it", async () => {
  const store = memoryStore();
  for (const bytes of [photo, photo.subarray(0, 9000)]) {
    const file = Object.assign(Readable.from([bytes]), { truncated: true });
    await expect(storeImage(file, { store, variants })).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  }
  const text = Object.assign(Readable.from(Array(50).fill(Buffer.alloc(9999, 'text'))), { truncated: false });
  await expect(storeImage(text, { store })).rejects.toMatchObject({ code: 'UNSUPPORTED_FORMAT' });
  await expect.poll(() => text.readableEnded).toBe(true);
  expect(store.files.size).toBe(0);
});

test('a slow store holds the upload back, and a slow upload is no silence of the store', async () => {
  const large = await sharp({ create: { width: 1200, height: 1200, channels: 3, noise: { type: 'gaussian' } } })
    .png({ compressionLevel: 0 })
    .toBuffer();
  let [read, resume] = [0, undefined];
  async function* source() {
    for await (const chunk of chunked(large, [65_536])) {
      read += chunk.length;
      if (read % 2 ** 20 === 0) await sleep(200);
      yield chunk;
    }
  }
  const store = memoryStore();
  const resumed = new Promise((resolve) => {
    resume = resolve;
  });
  const slow = { ...store, save: (...args) => resumed.then(() => store.save(...args)) };
  const stored = storeImage(source(), { store: slow, variants, limits: { idleTimeoutMs: 700 } });
  await sleep(200);
  expect(read).toBeLessThan(2 ** 20);
  resume();
  expect((await stored).original.bytes).toBe(large.length);
});

/** Each takes the moment, as a share of the file, and returns the code, the source and the store's way with one key. */
const FAULTS = {
  'a cut file': (at) => ({ code: 'TRUNCATED', source: chunked(photo.subarray(0, at), [4096]) }),
  'a client that leaves': (at) => ({
    code: 'SOURCE_FAILED',
    source: stopping(at, () => Promise.reject(new Error('gone'))),
  }),
  'an abort': (at) => {
    const stop = new AbortController();
    return { code: 'ABORTED', signal: stop.signal, source: stopping(at, () => stop.abort()) };
  },
  'a store that fails': () => ({ code: 'CONSUMER_FAILED', instead: () => Promise.reject(new Error('full')) }),
  'a store that ends early': () => ({ code: 'CONSUMER_FAILED', instead: () => undefined }),
  'a store that hangs': () => ({ code: 'CONSUMER_FAILED', instead: never, limits: { idleTimeoutMs: 200 } }),
};
async function* stopping(at, stop) {
  yield* chunked(photo.subarray(0, at), [4096]);
  await stop();
  await never();
}

test.each(Object.keys(FAULTS))('nothing stays after %s, at any moment', (kind) =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 40, max: photo.length - 200 }),
      fc.constantFrom('original', 'large', 'avatar'),
      fc.boolean(),
      async (at, name, readsFirst) => {
        const { code, source = chunked(photo, [4096]), instead, ...options } = FAULTS[kind](at);
        const path = scratch();
        const store = folderStore(path(''));
        async function save(key, body, settings) {
          if (!instead || !key.includes(name)) return store.save(key, body, settings);
          if (readsFirst) await body.getReader().read();
          return instead();
        }
        const error = await storeImage(source, { store: { ...store, save }, variants, ...options }).catch(
          (cause) => cause,
        );
        expect([error.code, keyed(path(''))]).toEqual([code, []]);
      },
    ),
    seeded(kind.includes('hangs') ? 3 : 12),
  ),
);

test('a key that cannot be removed is named, and a save that lands late is removed then', async () => {
  const store = memoryStore();
  const cut = () => chunked(photo.subarray(0, -900), [4096]);
  const stuck = { ...store, remove: (key) => (key.includes('avatar') ? never() : store.remove(key)) };
  const error = await storeImage(cut(), { store: stuck, variants, limits: { idleTimeoutMs: 200 } }).catch(
    (cause) => cause,
  );
  expect([error.code, error.message]).toEqual([
    'TRUNCATED',
    expect.stringMatching(/would not remove [\da-f-]+\/avatar\.jpg$/),
  ]);

  let landed;
  const save = (key) => {
    landed = sleep(500).then(() => void store.files.set(key, photo));
    return landed;
  };
  await expect(storeImage(photo, { store: { ...store, save }, limits: { idleTimeoutMs: 100 } })).rejects.toThrow(
    /silent/,
  );
  await landed;
  await expect.poll(() => store.files.size).toBe(0);
});

test('a folder store keeps to its folder, and its saves survive the clean-up of others', async () => {
  const path = scratch();
  const { save, load, remove } = folderStore(path('in'));
  const put = (key) => save(key, new Blob(['bytes']).stream(), { signal: new AbortController().signal });
  await Promise.all(Array.from({ length: 30 }, (_, i) => put(`a/b/${i}`).then(() => remove(`a/b/${i}`))));
  await put('a/kept');
  expect(keyed(path('in'))).toEqual(['a', 'a/kept']);

  writeFileSync(path('secret'), '');
  symlinkSync(path('secret'), path('in/link'));
  await expect(put('../out')).rejects.toThrow(/no path inside/);
  const found = await Promise.all(['a/kept', 'a', 'a/kept/more', 'none', '../secret', 'link'].map((key) => load(key)));
  expect(found.map(Boolean)).toEqual([true, false, false, false, false, false]);
});
