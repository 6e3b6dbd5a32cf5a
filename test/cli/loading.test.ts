import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { jpeg } from '../support/builders/jpeg.js';
import { fromRoot } from '../support/command.js';
import { scratch } from '../support/files.js';

function modulesOf(...args) {
  const path = scratch();
  writeFileSync(path('a.jpg'), jpeg({ width: 8, height: 8 }));
  writeFileSync(
    path('hooks.mjs'),
    "import { writeSync } from 'node:fs'; export const load = (url, _, next) => (writeSync(1, url + '\\n'), next(url));",
  );
  writeFileSync(path('spy.mjs'), "import { register } from 'node:module'; register('./hooks.mjs', import.meta.url);");
  const command = ['--import', pathToFileURL(path('spy.mjs')).href, fromRoot('dist/cli/main.js'), ...args];
  return execFileSync(process.execPath, command, { cwd: path(), encoding: 'utf8' });
}

test('each command loads only what it uses', () => {
  const info = modulesOf('info', 'a.jpg');
  expect(info).toMatch(/formats\/jpeg/);
  expect(info).not.toMatch(/server\/server|producers\/java|encoders|node:http/);
  expect(modulesOf('--help')).not.toMatch(/node_modules\/sharp/);
});
