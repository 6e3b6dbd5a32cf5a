import { once } from 'node:events';
import { createReadStream, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { PassThrough, Readable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { ImageProducer, probe, XProgressListener } from 'rasterflow';
import { expect, test } from 'vitest';
import { png } from '../support/builders/png.js';
import { scratch } from '../support/files.js';
import { DONE, expectSamePixels, record, sharpPixels } from '../support/record.js';
import { chunked, metered, stalling } from '../support/sources.js';

const file = png({ width: 300, height: 900 });

test('every kind of source gives the same pixels; only streams are used up', async () => {
  const path = scratch()('misnamed.jpg');
  writeFileSync(path, file);
  const again = [path, pathToFileURL(path), file, new Uint8Array(file).buffer, new Blob([file])];
  const streams = [new Response(file), new Blob([file]).stream(), createReadStream(path), chunked(file)];
  for (const source of [...again, ...streams]) {
    const producer = new ImageProducer(source);
    expectSamePixels((await record(producer)).rgba, await sharpPixels(file));
    expect((await record(producer)).error?.code).toBe(streams.includes(source) ? 'SOURCE_FAILED' : undefined);
  }
});

test('a source may reuse its buffer', async () => {
  async function* reusing() {
    const shared = Buffer.alloc(1000);
    for (let at = 0; at < file.length; at += 1000) yield shared.subarray(0, file.copy(shared, 0, at));
  }
  expectSamePixels((await record(reusing())).rgba, await sharpPixels(file));
});

test.each([
  ['a missing file', () => 'no-such-file.png', /ENOENT/],
  ['a stream of a missing file', () => createReadStream('no-such-file.png'), /ENOENT/],
  ['a folder', () => '.', /EISDIR/],
  ['an http URL', () => 'https://example.com/a.png', /await fetch\(url\)/],
  ['a response that is not ok', () => new Response('gone', { status: 404 }), /404/],
  ['a stream of text', () => Readable.from(['text']), /string, not bytes/],
])('%s is SOURCE_FAILED', async (_name, source, message) => {
  expect((await record(source())).error).toMatchObject({
    code: 'SOURCE_FAILED',
    message: expect.stringMatching(message),
  });
});

test('a wrong source or option is refused at once', () => {
  expect(() => new ImageProducer(Promise.resolve(file))).toThrow(/await it first/);
  expect(() => new ImageProducer(file, { limits: { maxPixel: 1 } })).toThrow(/maxPixels/);
  expect(() => new ImageProducer(file, { limits: { maxBytes: Number.NaN } })).toThrow(/maxBytes/);
});

test('rows that arrived before a source fails are delivered', async () => {
  const cause = new Error('reset');
  async function* failing() {
    yield file.subarray(0, file.length >> 1);
    throw cause;
  }
  const got = await record(failing());
  expect([got.error.code, got.error.cause, got.painted / 300 > 440]).toEqual(['SOURCE_FAILED', cause, true]);
});

test('a silent source times out, and a long one meets maxBytes', async () => {
  expect((await record(stalling(file, 5000).source, { limits: { idleTimeoutMs: 20 } })).error.code).toBe('TIMEOUT');
  expect((await record(chunked(file), { limits: { maxBytes: 5000 } })).error.message).toMatch(
    /limit of 5000 \(limits.maxBytes\)/,
  );
});

test('probe reads only the header; success reads to the end', async () => {
  const [probed, decoded] = [metered(file), metered(Buffer.concat([file, file]))];
  expect(await probe(new ImageProducer(probed.source))).toMatchObject({ width: 300, height: 900, format: 'png' });
  expect(probed.read).toBe(16_384);
  await record(decoded.source);
  expect([probed.released, decoded.read]).toEqual([true, 2 * file.length]);
});

test('leaving one branch of a tee neither cuts nor stalls the other', async () => {
  const [ours, theirs] = new Blob([file]).stream().tee();
  await probe(new ImageProducer(ours));
  expect((await buffer(theirs)).equals(file)).toBe(true);

  const source = Readable.from(chunked(file, [70_000]));
  const [, kept] = await Promise.all([
    probe(new ImageProducer(source.pipe(new PassThrough()))),
    buffer(source.pipe(new PassThrough())),
  ]);
  expect(kept.equals(file)).toBe(true);
});

test('an HTTP handler can answer an upload that it refused early', async () => {
  const server = createServer(async (upload, response) => {
    response.end((await record(upload, { limits: { maxPixels: 9 } })).error.code);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const unfinished = request({ host: '127.0.0.1', port: server.address().port, method: 'POST' });
  unfinished.write(file.subarray(0, 1000));
  const [response] = await once(unfinished, 'response');
  expect(String(await buffer(response))).toBe('LIMIT_EXCEEDED');
  unfinished.destroy();
  server.close();
});

test('progress counts bytes, and a listener that throws harms nothing', async () => {
  const producer = new ImageProducer(new Response(file, { headers: { 'content-length': file.length } }));
  const reports = [];
  producer.advise(XProgressListener, { progress: () => JSON.parse('') });
  producer.advise(XProgressListener, { progress: (report) => reports.push(report) });
  expect((await record(producer)).status).toBe(DONE);
  expect(reports.at(-1)).toEqual({ bytesRead: file.length, totalBytes: file.length, done: true });
});
