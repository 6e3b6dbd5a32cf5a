import { randomUUID } from 'node:crypto';
import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { storeImage } from 'rasterflow';
import { s3Store } from 'rasterflow/s3';
import sharp from 'sharp';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { noise, random } from '../support/builders/pictures.js';
import { listen } from '../support/listen.js';
import { startS3 } from '../support/s3.js';

const PART = 5 * 2 ** 20;
const CHUNK = 2 ** 16;
const NOTHING = { keys: [], uploads: [] };
const variants = { small: { width: 64, format: 'webp' }, large: { width: 400, format: 'jpeg' } };

/** Noise does not compress, so this takes three parts. */
const raw = { width: 2000, height: 1900, channels: 3 };
const FILE = await sharp(noise(raw.width * raw.height * raw.channels), { raw })
  .png({ compressionLevel: 0 })
  .toBuffer();

const next = random(23);
/** In each part, and just past the end of one, where a request to S3 starts. */
const MOMENTS = [0, PART, 2 * PART].flatMap((start) => [
  start + 1 + next(2 * CHUNK),
  ...Array.from({ length: 2 }, () => start + next(Math.min(PART, FILE.length - start - CHUNK))),
]);

let s3;
beforeAll(async () => {
  s3 = await startS3();
});
afterAll(() => s3?.stop());

function open() {
  const prefix = `${randomUUID()}/`;
  return { store: s3Store({ client: s3.client, bucket: s3.bucket, prefix }), contents: () => s3.contents(prefix) };
}

async function* chunksOf(length) {
  for (let at = 0; at < length; at += CHUNK) yield FILE.subarray(at, Math.min(length, at + CHUNK));
}

test('an upload of several parts is stored whole, with its variants', async () => {
  const { store, contents } = open();
  const image = await storeImage(chunksOf(FILE.length), { store, variants });
  const read = async ({ key }) =>
    Buffer.from(await (await store.load(key, new AbortController().signal)).arrayBuffer());
  expect(FILE.equals(await read(image.original))).toBe(true);
  expect(await sharp(await read(image.variants.small)).metadata()).toMatchObject({ format: 'webp', width: 64 });
  const { keys, uploads } = await contents();
  expect([keys.length, uploads]).toEqual([3, []]);
});

describe.each(MOMENTS)('after %i bytes, nothing stays', (length) => {
  test('of a cut file', async () => {
    const { store, contents } = open();
    await expect(storeImage(chunksOf(length), { store, variants })).rejects.toMatchObject({ code: 'TRUNCATED' });
    expect(await contents()).toEqual(NOTHING);
  });

  test('of a client that leaves', async () => {
    const { store, contents } = open();
    let onOutcome;
    const outcome = new Promise((resolve) => {
      onOutcome = resolve;
    });
    const url = await listen((upload) => storeImage(upload, { store, variants }).then(onOutcome, onOutcome));
    const client = request(url, { method: 'POST', headers: { 'content-length': FILE.length } }).on('error', () => {});
    client.write(FILE.subarray(0, length), () => client.destroy());
    expect(await outcome).toMatchObject({ code: expect.stringMatching(/^(SOURCE_FAILED|TRUNCATED)$/) });
    expect(await contents()).toEqual(NOTHING);
  });

  const delayMs = next(40);
  test('of an abort', async () => {
    const { store, contents } = open();
    const stop = new AbortController();
    async function* source() {
      yield* chunksOf(length);
      await sleep(delayMs);
      stop.abort();
      await new Promise(() => {});
    }
    await expect(storeImage(source(), { store, variants, signal: stop.signal })).rejects.toMatchObject({
      code: 'ABORTED',
    });
    expect(await contents()).toEqual(NOTHING);
  });
});

test.each([1, 2])('nothing stays of an abort when %i of the files are stored', async (count) => {
  const { store, contents } = open();
  const stop = new AbortController();
  let stored = 0;
  async function save(...args) {
    await store.save(...args);
    if (++stored === count) stop.abort();
  }
  const storing = storeImage(chunksOf(FILE.length), { store: { ...store, save }, variants, signal: stop.signal });
  await expect(storing).rejects.toMatchObject({ code: 'ABORTED' });
  expect(await contents()).toEqual(NOTHING);
});
