import { writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { openInput } from '../../cli/input.js';
import { parseLimit } from '../../cli/values.js';
import { probe } from '../../consumers/probe.js';
import { jpeg } from '../support/builders/jpeg.js';
import { png } from '../support/builders/png.js';
import { rasterflow } from '../support/command.js';
import { scratch } from '../support/files.js';
import { listen } from '../support/listen.js';

const file = jpeg({ width: 64, height: 48 });
const withUser = (url, credentials) => url.replace('//', `//${credentials}@`);

test('credentials go to their own origin and no other', async () => {
  const seen = [];
  const other = await listen((request, response) => {
    seen.push(request.headers.authorization);
    response.end(file);
  });
  const own = await listen((request, response) => {
    seen.push(request.headers.authorization);
    response.writeHead(302, { location: request.url === '/a' ? '/b' : other }).end();
  });
  expect((await rasterflow('info', `${withUser(own, 'ann:é%2F@100%')}/a`)).status).toBe(0);
  const basic = `Basic ${Buffer.from('ann:é/@100%').toString('base64')}`;
  expect(seen).toEqual([basic, basic, undefined]);
});

test.each([
  ['/again', /more than 20 redirects/],
  ['file:///a.jpg', /no http\(s\) URL/],
  ['http://', /no http\(s\) URL/],
])('a redirect to %s fails', async (location, cause) => {
  const url = await listen((_, response) => response.writeHead(302, { location }).end());
  expect(await rasterflow('info', url)).toMatchObject({ status: 1, stderr: expect.stringMatching(cause) });
});

test('a slow download outlives a server that closes its connection', async () => {
  const large = png({ width: 200, height: 200, colorType: 6 });
  const url = await listen((_, response) =>
    response.writeHead(200, { connection: 'close', 'content-length': large.length }).end(large),
  );
  expect(await rasterflow('decode', url, '--rate', '600k')).toMatchObject({ status: 0, stderr: '' });
});

test.each([
  ['decode URL/a', 'sesame', 0],
  ['decode URL/a --json', 'open "sesame"', 0],
  ['info URL/a URL/missing --json', 'open@sesame', 1],
  ['info URL/a --json', 'open/sesame', 1],
  ['info URL/a', 'open#sesame', 1],
  ['frames URL/a -o OUT', 'sesame', 0],
  ['view URL/missing', 'sesame', 1],
  ['convert URL/a URL/b/a -o OUT/', 'sesame', 2],
  ['URL/a', 'sesame', 2],
])('%s hides the password %s', async (line, password, status) => {
  const server = await listen((request, response) => response.writeHead(request.url === '/a' ? 200 : 404).end(file));
  const [url, out] = [withUser(server, `ann:${password}`), scratch()('out')];
  const got = await rasterflow(...line.split(' ').map((word) => word.replace('OUT', out).replace('URL', url)));
  expect(got.status).toBe(status);
  expect(got.stdout + got.stderr).toContain('//ann:***@127.0.0.1');
  expect(got.stdout + got.stderr).not.toContain('sesame');
});

test.each([
  [{}, file, file.length],
  [{ 'content-encoding': 'gzip' }, gzipSync(file), undefined],
])('the total of a slow download with %j is that of the image, or unknown', async (headers, body, total) => {
  const url = await listen((_, response) =>
    response.writeHead(200, { ...headers, 'content-length': body.length }).end(body),
  );
  const { producer, totalBytes } = await openInput(url, { rate: 1e6 }, new AbortController().signal);
  await probe(producer);
  expect(totalBytes).toBe(total);
});

test.each(['info', 'decode'])('%s says that a folder is one', async (command) =>
  expect(await rasterflow(command, scratch()())).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/It is a folder.*\*\n$/),
  }),
);

test.each([
  ['20MB', 20e6],
  ['1.5 gb', 1.5e9],
  ['500k', 500e3],
  ['64MiB', 64 * 2 ** 20],
  ['100B', 100],
  ['5e6', 5e6],
  ['Infinity', Number.POSITIVE_INFINITY],
])('a limit of %s', (text, bytes) => expect(parseLimit(`maxBytes=${text}`)).toEqual({ maxBytes: bytes }));

test('a limit with a unit holds, and a bad one names the flag and the limit', async () => {
  const path = scratch()('a.jpg');
  writeFileSync(path, file);
  expect((await rasterflow('decode', path, '--limit', 'maxBytes=0.1kB')).stderr).toMatch(/over the limit of 100 /);
  for (const limit of ['maxBytes=20XB', 'maxPixels=20MB', 'maxBytes=']) {
    const { status, stderr } = await rasterflow('decode', path, '--limit', limit);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/--limit.*max\w+ must be a number/)]);
  }
});
