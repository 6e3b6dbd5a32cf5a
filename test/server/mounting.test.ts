import { once } from 'node:events';
import { connect } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import compression from 'compression';
import express from 'express';
import { createImageHandler, toNodeListener } from 'rasterflow/server';
import sharp from 'sharp';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { expressApp } from '../../examples/express-images.js';
import { honoApp } from '../../examples/hono-images.js';
import { picture } from '../support/builders/pictures.js';
import { listen } from '../support/listen.js';
import { halfOf, reading, startOrigin } from '../support/origin.js';
import { serve } from '../support/server.js';
import { sleep } from '../support/sources.js';

const large = await picture(2400, 1800).jpeg().toBuffer();
const QUERY = '?format=jpeg&fit=1600x';
const soon = { timeout: 10_000 };

beforeEach(() => {
  const spy = vi.spyOn(console, 'error').mockImplementation(() => {});
  return () => spy.mockRestore();
});

describe.each(
  Object.entries({
    Express: async (origin) => `${await listen(express().use(compression(), expressApp(origin)))}/media/`,
    Hono: async (origin) => `${await listen(getRequestListener(honoApp(origin).fetch))}/`,
    'Hono behind toNodeListener': async (origin) => `${await listen(toNodeListener(honoApp(origin).fetch))}/`,
    'serve --origin': async (origin) => (await serve('--origin', origin, '--sizes', '1600x')).url,
  }),
)('%s', (name, mount) => {
  const query = name.startsWith('serve') ? QUERY : '?variant=large';

  async function halfWay(init) {
    const half = halfOf(large);
    const base = await mount((await startOrigin({ half })).url);
    const body = reading(await fetch(`${base}images/half${query}`, init));
    await vi.waitUntil(() => body.bytes > 5000, soon);
    return { half, body, base };
  }

  test('sends before the origin has finished, and ends with the whole image', async () => {
    const { half, body, base } = await halfWay();
    half.finish();
    expect(
      (
        await sharp(await body.whole)
          .raw()
          .toBuffer()
      ).length,
    ).toBe(1600 * 1200 * 3);
    expect((await fetch(`${base}images/half?fit=1601x`)).status).toBe(400);
  });

  test('breaks the answer when the origin breaks', async () => {
    const { half, body } = await halfWay();
    half.response.destroy();
    expect(await body.whole).toBe(undefined);
  });

  test('leaves the origin when the client leaves', async () => {
    const client = new AbortController();
    const { half } = await halfWay({ signal: client.signal });
    client.abort();
    await vi.waitUntil(() => half.response.destroyed, soon);
  });
});

async function rawClient(handle, text) {
  const socket = connect(new URL(await listen(toNodeListener(handle))).port, '127.0.0.1');
  socket.write(text);
  await once(socket, 'data');
  return socket;
}

test('a broken answer to HTTP/1.0 is a reset, since a close would mark it as whole', async () => {
  // The body fails once its bytes have been read: Node's client takes a reset that comes with data for an end.
  let body;
  const start = (controller) => {
    body = controller;
    body.enqueue(Uint8Array.of(1));
  };
  const socket = await rawClient(() => new Response(new ReadableStream({ start })), 'GET / HTTP/1.0\r\n\r\n');
  socket.resume();
  await sleep(100);
  body.error(new Error('gone'));
  await expect(once(socket, 'end')).rejects.toMatchObject({ code: 'ECONNRESET' });
});

test('a client that leaves frees the requests that waited behind its first', async () => {
  const halves = { a: halfOf(large), b: halfOf(large) };
  const handle = createImageHandler({ origin: (await startOrigin(halves)).url });
  const requests = Object.keys(halves).map((name) => `GET /images/${name}${QUERY} HTTP/1.1\r\nHost: localhost\r\n\r\n`);
  const socket = await rawClient(handle, requests.join(''));
  await vi.waitUntil(() => halves.b.response, soon);
  socket.destroy();
  await vi.waitUntil(() => halves.a.response.destroyed && halves.b.response.destroyed, soon);
});

test('an upload behind a body parser gets an answer that names the cause', async () => {
  const listener = toNodeListener(createImageHandler({ folder: '.' }));
  const base = await listen(express().use(express.raw({ type: () => true, limit: 1e7 }), listener));
  const response = await fetch(`${base}/decode`, { method: 'POST', body: large });
  expect([response.status, (await response.json()).error.message]).toEqual([400, expect.stringMatching(/body parser/)]);
});

test("serve logs neither the origin's credentials nor a local path", async () => {
  const half = halfOf(large);
  const { url } = await startOrigin({ half, reset: (response) => response.destroy() });
  const { get, child, done } = await serve(
    '--origin',
    `${url.replace('//', '//user:hunter2@')}?sig=hunter2`,
    '--max-age',
    '5',
  );
  expect((await get('images/reset')).status).toBe(502);
  const response = await get(`images/half${QUERY}`);
  expect(response.headers.get('cache-control')).toBe('public, max-age=5');
  half.response.destroy();
  await reading(response).whole;
  child.kill();
  const { stdout, stderr } = await done;
  expect([stdout, stderr]).toEqual([expect.stringMatching(/half\S+ cut off/), expect.stringMatching(/broken off/)]);
  expect(stdout + stderr).not.toMatch(/hunter2|user|node_modules|dist/);
});
