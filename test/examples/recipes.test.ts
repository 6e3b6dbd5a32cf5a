import { once } from 'node:events';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { transform } from 'esbuild';
import { ImageProducer, probe } from 'rasterflow';
import sharp from 'sharp';
import { expect, onTestFinished, test } from 'vitest';
import { sceneCuts } from '../../examples/animation-frames.js';
import { convertAndMeasure } from '../../examples/custom-sink.js';
import { picture } from '../support/builders/pictures.js';
import { fromRoot, node } from '../support/command.js';
import { scratch } from '../support/files.js';

test("the README's first program stores an upload", async () => {
  const path = scratch();
  const [, sample] = /```ts\n(.*?)```/s.exec(readFileSync(fromRoot('README.md'), 'utf8'));
  const onFreePort = sample.replace(
    'listen(3000)',
    "listen(0, '127.0.0.1', function () { console.log(this.address().port) })",
  );
  writeFileSync(path('main.mjs'), (await transform(onFreePort, { loader: 'ts' })).code);
  mkdirSync(path('node_modules'));
  symlinkSync(fromRoot(''), path('node_modules/rasterflow'), 'junction');
  const { child } = node(['main.mjs'], { cwd: path() });
  onTestFinished(() => void child.kill());
  const url = `http://127.0.0.1:${Number.parseInt(await once(child.stdout, 'data'), 10)}`;

  expect((await fetch(url, { method: 'POST', body: 'junk' })).status).toBe(422);
  const response = await fetch(url, { method: 'POST', body: await picture(2000, 1000).jpeg().toBuffer() });
  const { placeholder, original, variants } = await response.json();
  expect(placeholder).toMatch(/^[\w+/]{20,}=*$/);
  const files = [original, variants.large, variants.small].map(({ key }) => sharp(path('uploads', key)).metadata());
  expect((await Promise.all(files)).map(({ width }) => width)).toEqual([2000, 1600, 400]);
});

test('the cuts of an animation are where its picture changes much', async () => {
  const levels = [0, 10, 200, 210, 20];
  const strip = Buffer.concat(levels.map((level) => Buffer.alloc(100 * 80, level)));
  const file = await sharp(strip, { raw: { width: 100, height: 400, pageHeight: 80, channels: 1 } })
    .webp({ lossless: true, delay: levels.map(() => 100) })
    .toBuffer();
  const cuts = [];
  for await (const time of sceneCuts(file)) cuts.push(time);
  expect(cuts).toEqual([200, 400]);
});

test('a sink of our own shares a decode with a file', async () => {
  const path = scratch();
  await sharp({ create: { width: 300, height: 200, channels: 3, background: '#306090' } }).toFile(path('in.png'));
  expect(await convertAndMeasure(path('in.png'), path('out.webp'))).toBe(0x60);
  expect(await probe(new ImageProducer(path('out.webp')))).toMatchObject({ format: 'webp', width: 300 });
});
