import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';

export const fromRoot = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** Starts Node. `done` resolves to the exit status and the output. */
export function node(args, options) {
  const child = spawn(process.execPath, args, options);
  const [out, err] = [[], []];
  child.stdout.on('data', (chunk) => out.push(chunk));
  child.stderr.on('data', (chunk) => err.push(chunk));
  child.stdin.on('error', () => {});
  const done = once(child, 'close').then(([status]) => {
    const bytes = Buffer.concat(out);
    return { status, bytes, stdout: bytes.toString(), stderr: Buffer.concat(err).toString() };
  });
  return { child, done };
}

export const start = (...args) => node([fromRoot('dist/cli/main.js'), ...args]);
export const rasterflow = (...args) => start(...args).done;
