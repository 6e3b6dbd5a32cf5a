// Bundles worker.ts, with its kernels, into a module that exports it as a string.
import { writeFileSync } from 'node:fs';
import { buildSync } from 'esbuild';

const TARGET = 'src/threads/script.generated';

/** Returns the path of the module. The kernels have to be built. */
export function buildWorkerScript() {
  const { outputFiles } = buildSync({
    entryPoints: ['worker.ts'],
    bundle: true,
    platform: 'node',
    target: 'node20',
    minifyWhitespace: true,
    write: false,
  });
  writeFileSync(`${TARGET}.js`, `export default ${JSON.stringify(outputFiles[0].text)};\n`);
  writeFileSync(`${TARGET}.d.ts`, 'declare const script: string;\nexport default script;\n');
  return `${TARGET}.js`;
}
