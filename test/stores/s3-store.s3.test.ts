import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { PutObjectCommand } from '@aws-sdk/client-s3';
import { s3Store } from 'rasterflow/s3';
import { createImageHandler } from 'rasterflow/server';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { noise, picture } from '../support/builders/pictures.js';
import { listen } from '../support/listen.js';
import { s3Client, startS3 } from '../support/s3.js';

const PART = 5 * 2 ** 20;
const CHUNK = 300_000;
const DATA = noise(2 * PART + 1000);
const NOTHING = { keys: [], uploads: [] };
const never = new AbortController().signal;
const options = { mediaType: 'image/png', signal: never };

let s3;
beforeAll(async () => {
  s3 = await startS3();
});
afterAll(() => s3?.stop());

/** A store under a new prefix. `around(command, send)` stands between it and the server. */
function open(around = (_command, send) => send(), clientOptions = {}) {
  const client = s3Client(s3.endpoint, clientOptions);
  onTestFinished(() => client.destroy());
  client.middlewareStack.add(
    (next, { commandName }) =>
      (args) =>
        around(commandName.replace(/Command$/, ''), () => next(args)),
  );
  const prefix = `${randomUUID()}/`;
  return { ...s3Store({ client, bucket: s3.bucket, prefix }), prefix, contents: () => s3.contents(prefix) };
}

/** A store on a server that answers as `listener` does. */
async function openOn(listener) {
  const client = s3Client(await listen(listener), { maxAttempts: 1 });
  onTestFinished(() => client.destroy());
  return s3Store({ client, bucket: 'images' });
}

function bodyOf(length, end = (controller) => controller.close()) {
  const source = {
    sent: 0,
    pull(controller) {
      if (source.sent === length) return end(controller);
      const from = source.sent;
      source.sent = Math.min(length, from + CHUNK);
      controller.enqueue(DATA.subarray(from, source.sent));
    },
    cancel(reason) {
      source.cancelled = reason;
    },
  };
  return Object.assign(new ReadableStream(source, { highWaterMark: 0 }), { source });
}

describe('save', () => {
  test.each([
    ...[0, 1, PART, PART + 1, 2 * PART, DATA.length].map((length) => [length, 'WHEN_SUPPORTED']),
    [PART + 1, 'WHEN_REQUIRED'],
  ])('%i bytes come back and can be removed, with checksums %s', async (length, requestChecksumCalculation) => {
    const { save, load, remove, prefix, contents } = open(undefined, { requestChecksumCalculation });
    const key = 'a/ü +%?#.png';
    await save(key, bodyOf(length), options);
    expect(await contents()).toEqual({ keys: [prefix + key], uploads: [] });
    const response = await load(key, never);
    expect(response.headers.get('content-type')).toBe('image/png');
    expect(DATA.subarray(0, length).equals(Buffer.from(await response.arrayBuffer()))).toBe(true);
    await remove(key);
    await remove(key);
    expect(await contents()).toEqual(NOTHING);
  });

  test('a slow S3 holds the body back', async () => {
    const body = bodyOf(DATA.length);
    const seen = [];
    const { save, contents } = open(async (command, send) => {
      if (command === 'UploadPart') {
        await sleep(100);
        seen.push([Math.floor(body.source.sent / PART), (await contents()).uploads.length]);
      }
      return send();
    });
    await save('a', body, options);
    expect(seen).toEqual([1, 2, 2].map((parts) => [parts, 1]));
  });

  test.each([0, 1000, PART + 1, DATA.length])('a body that fails after %i bytes leaves nothing', async (length) => {
    const { save, contents } = open();
    const cause = new Error('Cut');
    const body = bodyOf(length, (controller) => controller.error(cause));
    await expect(save('a', body, options)).rejects.toBe(cause);
    expect(await contents()).toEqual(NOTHING);
  });

  test.each([0, PART + 1])('an abort ends the wait for a body that is silent after %i bytes', async (length) => {
    const { save, contents } = open();
    const stop = new AbortController();
    const body = bodyOf(length, () => void setTimeout(() => stop.abort('Stop'), 20));
    await expect(save('a', body, { ...options, signal: stop.signal })).rejects.toBe('Stop');
    expect([await contents(), body.source.cancelled]).toEqual([NOTHING, 'Stop']);
  });

  test('a signal that has aborted sends nothing', async () => {
    const commands = [];
    const { save } = open((command) => commands.push(command));
    await expect(save('a', bodyOf(1), { ...options, signal: AbortSignal.abort('Stop') })).rejects.toBe('Stop');
    expect(commands).toEqual([]);
  });

  describe.each([
    ['PutObject', 1000],
    ['CreateMultipartUpload', PART + 1],
    ['UploadPart', PART + 1],
    ['CompleteMultipartUpload', PART + 1],
  ])('%s', (target, length) => {
    test('an abort while it is in flight leaves nothing', async () => {
      const stop = new AbortController();
      const { save, contents } = open(async (command, send) => {
        const answer = send();
        if (command === target) await sleep(1).then(() => stop.abort('Stop'));
        return answer;
      });
      await expect(save('a', bodyOf(length), { ...options, signal: stop.signal })).rejects.toBe('Stop');
      expect(await contents()).toEqual(NOTHING);
    });

    test('its failure leaves nothing', async () => {
      const cause = new Error('Refused');
      const { save, contents } = open((command, send) => (command === target ? Promise.reject(cause) : send()));
      await expect(save('a', bodyOf(length), options)).rejects.toBe(cause);
      expect(await contents()).toEqual(NOTHING);
    });
  });

  test('a clean-up that fails is reported with the first cause', async () => {
    const { save } = open((command, send) =>
      /^(Upload|Abort)/.test(command) ? Promise.reject(new Error(command)) : send(),
    );
    await expect(save('a', bodyOf(PART + 1), options)).rejects.toThrow(/^UploadPart; the clean-up of .*: Abort/);
  });

  test('an abort ends the wait for an S3 that never answers', async () => {
    const stop = new AbortController();
    const { save } = await openOn(() => stop.abort('Stop'));
    await expect(save('a', bodyOf(1), { ...options, signal: stop.signal })).rejects.toBe('Stop');
  });
});

describe('load', () => {
  test("the handler gets validators and the object's cache rule", async () => {
    const { load, prefix } = open();
    const Body = await picture(64, 48).png().toBuffer();
    const object = { Bucket: s3.bucket, Key: `${prefix}a.png`, Body, CacheControl: 'max-age=60' };
    const { ETag } = await s3.client.send(new PutObjectCommand(object));
    const response = await load('a.png', never);
    await response.body.cancel();
    expect(Object.fromEntries(response.headers)).toMatchObject({
      etag: ETag,
      'last-modified': expect.stringMatching(/ GMT$/),
      'content-length': String(Body.length),
      'cache-control': 'max-age=60',
    });

    const handle = createImageHandler({ load });
    const get = (name, headers) => handle(new Request(`http://localhost/images/${name}?format=webp`, { headers }));
    const first = await get('a.png');
    await first.arrayBuffer();
    const again = await get('a.png', { 'if-none-match': first.headers.get('etag') });
    expect([first.status, again.status, (await get('b.png')).status]).toEqual([200, 304, 404]);
  });

  test('a missing bucket is a failure', () =>
    expect(s3Store({ client: s3.client, bucket: 'missing' }).load('a', never)).rejects.toMatchObject({
      name: 'NoSuchBucket',
    }));

  test.each([403, 429, 503])('%i is passed on', async (status) => {
    const { load } = await openOn((_request, response) => response.writeHead(status, { 'retry-after': '7' }).end());
    const response = await load('a', never);
    expect([response.status, response.headers.get('retry-after')]).toEqual([status, '7']);
  });

  describe.each([
    ['without a checksum', {}],
    ['with a checksum', { 'x-amz-checksum-crc32': 'AAAAAA==' }],
  ])('half a body %s', (_name, headers) => {
    async function loadHalf(signal) {
      let socket;
      const { load } = await openOn((request, response) => {
        socket = request.socket;
        response.writeHead(200, { ...headers, 'content-length': 2000 }).write(DATA.subarray(0, 1000));
      });
      const response = await load('a', signal);
      return { response, socket, closed: new Promise((resolve) => socket.on('close', resolve)) };
    }

    test('a cancel closes the connection', { timeout: 5000 }, async () => {
      const { response, closed } = await loadHalf(never);
      await response.body.cancel();
      await closed;
    });

    test('an abort closes the connection and fails the body', { timeout: 5000 }, async () => {
      const stop = new AbortController();
      const { response, closed } = await loadHalf(stop.signal);
      stop.abort(new Error('Stop'));
      await closed;
      await expect(response.arrayBuffer()).rejects.toThrow('Stop');
    });

    test('a cut connection fails the body', { timeout: 5000 }, async () => {
      const { response, socket } = await loadHalf(never);
      await once(socket.destroy(), 'close');
      await sleep(20);
      await expect(response.arrayBuffer()).rejects.toThrow();
    });
  });
});

describe('keys', () => {
  test.each(['', '../a', 'a/../../b', '/a', 'a//b', 'a\\b'])(
    '%j is refused, or missing, with no request',
    async (key) => {
      const commands = [];
      const { save, load, remove } = open((command) => commands.push(command));
      await expect(save(key, bodyOf(1), options)).rejects.toThrow('no path inside the store');
      expect([await load(key, never), await remove(key), commands]).toEqual([undefined, undefined, []]);
    },
  );

  test('a key that is too long for S3 is missing', () =>
    expect(open().load('a'.repeat(1025), never)).resolves.toBeUndefined());

  test('a prefix is a folder', async () => {
    await s3Store({ client: s3.client, bucket: s3.bucket, prefix: 'media' }).save('a', bodyOf(1), options);
    expect((await s3.contents('media')).keys).toEqual(['media/a']);
  });

  test.each([{ client: {} }, { bucket: undefined }, { prefix: '/a' }, { prefix: 'a/..' }])('%j is refused', (bad) =>
    expect(() => s3Store({ client: s3.client, bucket: s3.bucket, ...bad })).toThrow(Object.keys(bad)[0]),
  );
});
