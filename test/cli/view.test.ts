import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import sharp from 'sharp';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { noise } from '../support/builders/pictures.js';
import { fromRoot } from '../support/command.js';
import { scratch } from '../support/files.js';

const hasScript = /util-linux/.test(spawnSync('script', ['--version']).stdout);
const view = `'${process.execPath}' '${fromRoot('dist/cli/main.js')}' view`;
const SHOW_CURSOR = '\x1b[?25h';

/** Runs a shell's line in a terminal, beside an endless `a.gif`, and types `keys` once it paints. */
async function inTerminal(line, keys) {
  const path = scratch();
  await sharp(noise(8 * 16 * 3), { raw: { width: 8, height: 16, channels: 3, pageHeight: 8 } })
    .gif({ loop: 0, delay: [50, 50] })
    .toFile(path('a.gif'));
  const child = spawn('script', ['-qec', line, '/dev/null'], {
    cwd: path(),
    env: { ...process.env, SHELL: '/bin/sh' },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  let screen = '';
  child.stdout.setEncoding('utf8').on('data', (text) => {
    screen += text;
  });
  const closed = once(child, 'close');
  await vi.waitUntil(() => screen.includes('▀'), { timeout: 15_000 });
  child.stdin.write(keys);
  return { status: (await closed)[0], screen };
}

describe.runIf(hasScript)('view in a terminal', () => {
  test.each([`${view} a.gif`, `cat a.gif | ${view} -`])('q quits, and restores the terminal (%#)', async (line) => {
    const { status, screen } = await inTerminal(`${line} && stty -a`, 'q');
    expect([status, screen.split(SHOW_CURSOR)[1]]).toEqual([0, expect.stringMatching(/^speed.* icanon .* echo /s)]);
  });

  test('Ctrl-C interrupts', async () => {
    const { status, screen } = await inTerminal(`exec ${view} a.gif`, '\x03');
    expect([status, screen.endsWith(SHOW_CURSOR)]).toEqual([130, true]);
  });

  test('a background job paints, and leaves the keyboard alone', async () => {
    const { screen } = await inTerminal(`set -m; ${view} a.gif & read line; kill $!; echo "got $line"`, 'quiet\n');
    expect(screen).toContain('got quiet');
  });
});
