import { execSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync } from 'node:fs';
import { buildSync } from 'esbuild';
import { buildCommonJs } from './commonjs.js';
import { buildKernels } from './kernels.js';
import { buildWorkerScript } from './worker-script.js';

const generated = [...(await buildKernels()), buildWorkerScript()];

rmSync('dist', { recursive: true, force: true });
execSync('tsc --project tsconfig.build.json', { stdio: 'inherit' });
chmodSync('dist/cli/main.js', 0o755);

buildSync({
  entryPoints: ['server/viewer/viewer.ts'],
  outdir: 'dist/server/viewer',
  bundle: true,
  format: 'esm',
  minify: true,
  external: ['*/script.generated.js'], // A page starts no threads.
});
for (const file of [
  ...generated,
  'server/viewer/index.html',
  'server/viewer/viewer.css',
  'producers/java/Bridge.java',
]) {
  cpSync(file, `dist/${file}`);
}

await buildCommonJs();
