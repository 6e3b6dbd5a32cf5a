import { execSync } from 'node:child_process';
import { chmodSync, cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';
import loadWabt from 'wabt';
import { buildKernels } from './kernels.js';

await buildKernels();
const kernel = (await loadWabt()).parseWat('unfilter.wat', readFileSync('producers/formats/png/unfilter.wat', 'utf8'));
kernel.validate();
const wasm = Buffer.from(kernel.toBinary({}).buffer).toString('base64');
writeFileSync('producers/formats/png/unfilter.generated.ts', `export const wasm: string = '${wasm}';\n`);

rmSync('dist', { recursive: true, force: true });
execSync('tsc --project tsconfig.build.json', { stdio: 'inherit' });
chmodSync('dist/cli/main.js', 0o755);

buildSync({
  entryPoints: ['server/viewer/viewer.ts'],
  outdir: 'dist/server/viewer',
  bundle: true,
  format: 'esm',
  minify: true,
});
for (const file of ['server/viewer/index.html', 'server/viewer/viewer.css', 'producers/java/Bridge.java']) {
  cpSync(file, `dist/${file}`);
}
