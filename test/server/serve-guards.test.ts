import { writeFileSync } from 'node:fs';
import { get as httpGet } from 'node:http';
import { pathToFileURL } from 'node:url';
import { signImageUrl } from 'rasterflow/server';
import { afterEach, expect, test, vi } from 'vitest';
import { createProgram } from '../../cli/program.js';
import { exposureWarning } from '../../cli/serve-guards.js';
import { settingsOf } from '../../server/options.js';
import { picture } from '../support/builders/pictures.js';
import { fromRoot, node, rasterflow } from '../support/command.js';
import { scratch } from '../support/files.js';
import { serve } from '../support/server.js';

const photo = await picture(120, 90).jpeg().toBuffer();
const KEYS = ['a'.repeat(32), 'b'.repeat(32)];
const failureWith = (pattern) => ({ status: 1, stdout: '', stderr: expect.stringMatching(pattern) });

afterEach(() => void vi.unstubAllEnvs());

function folderWith(files) {
  const path = scratch();
  for (const [name, content] of Object.entries(files)) writeFileSync(path(name), content);
  return path;
}

test("has the handler's defaults, and outlasts a load balancer's idle minute", async () => {
  const { concurrency, queue } = settingsOf({});
  const command = createProgram(new AbortController().signal).commands.find((each) => each.name() === 'serve');
  expect(command.opts()).toMatchObject({ concurrency, queue });
  const { url } = await serve();
  const { headers } = await new Promise((resolve) => httpGet(`${url}healthz`, resolve));
  expect(headers['keep-alive']).toBe('timeout=75');
});

test.each(['export default', 'export const variants ='])('--variants takes a module with %s', async (start) => {
  const path = folderWith({ 'a.jpg': photo, 'v.mjs': `${start} { small: { width: 20 } };` });
  const { get } = await serve(path(), '--variants', path('v.mjs'), '--auto-formats', 'avif,webp');
  const image = await get('images/a.jpg?variant=small', { headers: { accept: 'image/webp,image/avif' } });
  expect(image.headers.get('content-type')).toBe('image/avif');
  const others = await Promise.all(['images/a.jpg', '', 'images', 'healthz'].map((target) => get(target)));
  expect(others.map(({ status }) => status)).toEqual([400, 404, 404, 200]);
});

test('a bad module or format stops the start', async () => {
  const path = folderWith({ 'none.mjs': 'export const a = 1;', 'bad.mjs': 'export default { odd: { width: -1 } };' });
  for (const [name, cause] of Object.entries({ missing: /no such file/, none: /must export/, bad: /odd/ })) {
    expect(await rasterflow('serve', '--port', '0', '--variants', path(`${name}.mjs`))).toMatchObject(
      failureWith(cause),
    );
  }
  expect((await rasterflow('serve', '--port', '0', '--auto-formats', 'gif')).status).toBe(2);
});

test('each key of RASTERFLOW_SIGNING_KEYS signs', async () => {
  vi.stubEnv('RASTERFLOW_SIGNING_KEYS', KEYS.join(', '));
  const { get } = await serve(folderWith({ 'a.jpg': photo })());
  for (const key of KEYS) expect((await get(signImageUrl('/images/a.jpg', key).slice(1))).status).toBe(200);
  expect((await get('images/a.jpg')).status).toBe(403);
});

test.each(['', `${KEYS[0]},`, 'sesame'])('RASTERFLOW_SIGNING_KEYS=%s stops the start', async (keys) => {
  vi.stubEnv('RASTERFLOW_SIGNING_KEYS', keys);
  const result = await rasterflow('serve', '--port', '0');
  expect(result).toMatchObject(failureWith(/RASTERFLOW_SIGNING_KEYS/));
  expect(result.stderr).not.toMatch(/sesame|aaaa/);
});

test('only a server without guards beyond loopback gets a warning', () => {
  const open = settingsOf({});
  for (const address of ['0.0.0.0', '::', '192.0.2.1']) expect(exposureWarning(address, open)).toMatch(/--variants/);
  for (const address of ['127.0.0.1', '::1']) expect(exposureWarning(address, open)).toBeUndefined();
  for (const guard of [{ signingKeys: KEYS }, { variants: { small: { width: 20 } } }]) {
    expect(exposureWarning('0.0.0.0', settingsOf(guard))).toBeUndefined();
  }
});

test('s3:// names the SDK if it is missing, and refuses credentials', async () => {
  const path = folderWith({
    'hooks.mjs': "export const resolve = (name, _, next) => next(name.replace('@aws-sdk/', '@absent/'));",
    'hide.mjs': "import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);",
  });
  const command = ['--import', pathToFileURL(path('hide.mjs')).href, fromRoot('dist/cli/main.js'), 'serve'];
  const run = (origin) => node([...command, '--port', '0', '--origin', origin]).done;
  expect(await run('s3://bucket')).toMatchObject(failureWith(/npm install @aws-sdk\/client-s3/));
  expect(await run('s3://key:secret@bucket')).toMatchObject(failureWith(/s3:\/\/bucket\/prefix/));
});
