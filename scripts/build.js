import { execSync } from 'node:child_process';
import { chmodSync, cpSync, rmSync } from 'node:fs';
import { buildSync } from 'esbuild';

rmSync('dist', { recursive: true, force: true });
execSync('tsc --project tsconfig.build.json', { stdio: 'inherit' });
chmodSync('dist/cli/main.js', 0o755);

buildSync({
  entryPoints: ['cli/viewer/viewer.ts'],
  outdir: 'dist/cli/viewer',
  bundle: true,
  format: 'esm',
  minify: true,
});
for (const file of ['cli/viewer/index.html', 'cli/viewer/viewer.css', 'producers/java/Bridge.java'])
  cpSync(file, `dist/${file}`);
