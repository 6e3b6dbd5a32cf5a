import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import sharp from 'sharp';
import { expect, test, vi } from 'vitest';
import { jpeg } from '../support/builders/jpeg.js';
import { png } from '../support/builders/png.js';
import { fromRoot, node, rasterflow, start } from '../support/command.js';
import { scratch } from '../support/files.js';
import { expectSamePixels, sharpPixels } from '../support/record.js';

const file = jpeg({ width: 64, height: 48 });

function folderWith(content) {
  const at = scratch();
  writeFileSync(at('in.png'), content);
  return at;
}

test.each([
  ['out.PNG', 'png'],
  ['out.jpg', 'jpeg'],
  ['out.webp', 'webp'],
  ['out.Tif', 'tiff'],
  ['out.avif', 'heif'],
  ['in.png', 'png'],
])('the extension of %s picks the format', async (name, format) => {
  const at = folderWith(file);
  expect(await rasterflow('decode', at('in.png'), '-o', at(name))).toMatchObject({ status: 0, stdout: '', stderr: '' });
  expect(await sharp(readFileSync(at(name))).metadata()).toMatchObject({ format, width: 64, height: 48 });
});

test('reads standard input and URLs, slowly if asked', async () => {
  const at = scratch();
  const piped = start('decode', '-', '-o', at('out.png'), '--json');
  piped.child.stdin.end(file);
  expect(JSON.parse((await piped.done).stdout)).toMatchObject({
    format: 'jpeg',
    width: 64,
    frames: 1,
    bytes: file.length,
  });
  expectSamePixels(await sharpPixels(at('out.png')), await sharpPixels(file));

  const server = createServer((request, response) =>
    response.writeHead(request.url === '/a' ? 200 : 404).end(file),
  ).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  expect((await rasterflow('decode', `${url}/a`, '--rate', '20k')).stdout).toMatch(/jpeg 64×48/);
  expect(await rasterflow('decode', `${url}/b`)).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/\/b: .*404/),
  });
  server.close();
});

test('a failure is one line, and leaves the output as it was', async () => {
  const cut = png({ width: 64, height: 64 }).subarray(0, 5000);
  const at = folderWith(cut);
  const { status, stderr } = await rasterflow('decode', at('in.png'), '-o', at('in.png'));
  expect([status, stderr]).toEqual([
    1,
    `rasterflow: ${at('in.png')}: The file is cut short: it ends after 5000 bytes\n`,
  ]);
  expect([readdirSync(at()), readFileSync(at('in.png')).equals(cut)]).toEqual([['in.png'], true]);
});

test.each([[[]], [['decode']], [['decode', 'a', '-o', 'b.xyz']], [['decode', 'a', '--rate', 'fast']], [['nonsense']]])(
  '%j is wrong usage',
  async (args) => {
    expect((await rasterflow(...args)).status).toBe(2);
  },
);

test('Ctrl-C gives 130, and leaves no file', async () => {
  const at = scratch();
  const { child, done } = start('decode', '-', '-o', at('out.png'));
  child.stdin.write(file.subarray(0, 600));
  await vi.waitFor(() => expect(readdirSync(at())).toHaveLength(1), 20_000);
  child.kill('SIGINT');
  expect([(await done).status, readdirSync(at())]).toEqual([130, []]);
});

test('info goes on after a file that fails', async () => {
  const at = folderWith(file.subarray(0, 400));
  const { status, stdout } = await rasterflow('info', at('missing'), at('in.png'), '--json');
  expect([status, JSON.parse(stdout)]).toMatchObject([
    1,
    [{ error: { code: 'SOURCE_FAILED' } }, { format: 'jpeg', width: 64 }],
  ]);
});

test('the demo ends by itself, with the times of both races', async () => {
  const { status, stdout } = await node([fromRoot('dist/cli/demo.js')]).done;
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/2500 of 2500 rows(.*rasterflow +\d+ ms.*sharp alone +\d+ ms){2}/s),
  ]);
});
