import { once } from 'node:events';
import { PassThrough, Readable, Writable } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { runInNewContext } from 'node:vm';
import { encodeImage, ImageProducer, probe, resize, toWireStream } from 'rasterflow';
import { expect, onTestFinished, test, vi } from 'vitest';
import { flipBook } from '../support/builders/gif.js';
import { jpeg } from '../support/builders/jpeg.js';
import { bytes, picture } from '../support/builders/pictures.js';
import { png } from '../support/builders/png.js';
import { ABORTED, consumer, DONE, record } from '../support/record.js';
import { chunked, metered, sleep, stalling } from '../support/sources.js';

const photo = jpeg({ width: 200, height: 400 });
const large = png({ width: 900, height: 900, colorType: 2 });

test('copyTo gets every byte, also when the consumers leave, and the production settles after it', async () => {
  const copyTo = new PassThrough();
  const producer = new ImageProducer(chunked(large, [50_000]), { copyTo });
  const leaver = consumer({ init: () => producer.removeConsumer(leaver) });
  producer.addConsumer(leaver);
  const [copy, [status, ended]] = await Promise.all([
    buffer(copyTo),
    producer.startProduction().then(({ status }) => [status, copyTo.writableFinished]),
  ]);
  expect([copy.equals(large), status, ended]).toEqual([true, ABORTED, true]);
});

test('a slow copy holds the source back, and is no time-out', async () => {
  const [meter, web] = [metered(large), new TransformStream()];
  const done = record(meter.source, { copyTo: web.writable, limits: { idleTimeoutMs: 20 } });
  await sleep(100);
  expect(meter.read).toBeLessThan(100_000);
  expect([(await buffer(web.readable)).equals(large), (await done).status]).toEqual([true, DONE]);
});

test.each([
  ['TRUNCATED', photo.subarray(0, -999), {}],
  ['LIMIT_EXCEEDED', photo, { maxBytes: 5000 }],
])('a production that ends as %s breaks its copy', async (code, file, limits) => {
  const copyTo = new PassThrough();
  const [copy, got] = await Promise.allSettled([buffer(copyTo), record(chunked(file), { copyTo, limits })]);
  expect([copy.reason.code, got.value.error.code]).toEqual([code, code]);
});

test('a copy that fails makes the production fail', async () => {
  const copyTo = new Writable({
    write: (_chunk, _encoding, done) => done(),
    final: (done) => done(new Error('disk full')),
  });
  expect((await record(photo, { copyTo })).error).toMatchObject({
    code: 'CONSUMER_FAILED',
    message: expect.stringMatching(/copyTo.*disk full/),
  });
});

test("release 'drain' lets a stream reach its end", async () => {
  const stream = Readable.from(chunked(large, [50_000]), { objectMode: false });
  const [{ width }] = await Promise.all([probe(new ImageProducer(stream, { release: 'drain' })), once(stream, 'end')]);
  expect(width).toBe(900);
});

test("failOn 'warning' refuses a fault that is otherwise a warning", async () => {
  expect((await record(bytes(photo, 'more'), { failOn: 'warning' })).error.code).toBe('CORRUPT');
  expect((await record(photo, { failOn: 'warning' })).status).toBe(DONE);
});

test.each([
  ['JPEG', photo],
  ['progressive JPEG', await picture(200, 400).jpeg({ progressive: true }).toBuffer()],
  ['palette PNG', await picture(200, 400).png({ palette: true, effort: 1 }).toBuffer()],
  ['GIF', flipBook(9, { width: 200, height: 400 })],
])("failOn 'none' makes a file of a cut %s", async (_kind, file) => {
  const cut = () => new ImageProducer(file.subarray(0, file.length * 0.7), { failOn: 'none' });
  expect(await record(cut())).toMatchObject({
    status: DONE,
    warnings: expect.arrayContaining([expect.stringMatching(/cut short/)]),
  });
  expect(await probe(new ImageProducer((await encodeImage(cut().pipe(resize({ width: 50 })))).data))).toMatchObject({
    height: 100,
  });
});

test('a source that stays open after its image is a warning', async () => {
  const got = await record(stalling(photo, photo.length).source, { limits: { idleTimeoutMs: 50 } });
  expect([got.status, got.warnings]).toEqual([DONE, [expect.stringMatching(/stayed open/)]]);
});

test('an unknown option gives one warning, and one signal for many productions gives none', async () => {
  const emitWarning = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => emitWarning.mockRestore());
  const { signal } = new AbortController();
  await Promise.all(Array.from({ length: 30 }, () => record(photo, { signal, autoorient: false })));
  expect(emitWarning.mock.calls.map(([message]) => message)).toEqual([expect.stringMatching(/no option autoorient/)]);
});

test("a Request, another realm's bytes and another library's Blob are sources", async () => {
  const foreign = runInNewContext('Uint8Array').from(photo);
  const blob = { size: photo.length, stream: () => Readable.from([photo]) };
  for (const source of [
    new Request('http://localhost/', { method: 'POST', body: photo }),
    foreign,
    foreign.buffer,
    blob,
  ]) {
    expect((await record(source)).status).toBe(DONE);
  }
});

test('each mistaken source gets a short message that names it', async () => {
  const drained = Readable.from([photo], { objectMode: false });
  await buffer(drained);
  const form = new FormData();
  form.set('photo', new Blob([photo]));
  for (const [source, cause] of [
    [drained, /body parser/],
    // As it arrives: Node 24 rejects unhandled when a body that it is still making from a form is cancelled.
    [new Response(await new Response(form).blob()), /multipart/],
    [toWireStream(new ImageProducer(photo)), /WireProducer/],
    [photo.toString('base64'), /base64/],
    [photo.toString('latin1'), /content/],
    ['ftp://user:secret@localhost/a.jpg', /no network/],
  ]) {
    const { message } = (await record(source)).error;
    expect([message, message.length < 200 && !message.includes('secret')]).toEqual([
      expect.stringMatching(cause),
      true,
    ]);
  }
});
