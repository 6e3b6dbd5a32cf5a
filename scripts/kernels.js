// Compiles each `name.kernel.ts`, which is AssemblyScript, into a `name.generated.js` and its declarations.
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

const FLAGS = [
  '-O3',
  '--converge',
  '--runtime',
  'stub',
  '--noAssert',
  '--initialMemory',
  '1',
  '--outFile',
  'kernel.wasm',
];

/** Resolves to the paths of the modules. */
export async function buildKernels() {
  const sources = ['src', 'producers', 'consumers'].flatMap((folder) =>
    readdirSync(folder, { recursive: true })
      .filter((name) => name.endsWith('.kernel.ts'))
      .map((name) => join(folder, name)),
  );
  const targets = sources.map((source) => source.replace('.kernel.ts', '.generated.js'));
  for (const [i, source] of sources.entries()) {
    const changed = Math.max(statSync(source).mtimeMs, statSync(fileURLToPath(import.meta.url)).mtimeMs);
    if (existsSync(targets[i]) && statSync(targets[i]).mtimeMs > changed) continue;
    const loader = `import { Kernel } from './${relative(dirname(source), 'src/wasm/kernel.js').replaceAll('\\', '/')}';`;
    writeFileSync(targets[i].replace(/js$/, 'd.ts'), `${loader}\n${declarationsOf(source)}`);
    writeFileSync(targets[i], `${loader}\n${await moduleOf(source)}`);
  }
  return targets;
}

function declarationsOf(source) {
  const typeOf = (type) => ({ bool: 'boolean', void: 'void' })[type] ?? 'number';
  const functions = Array.from(
    readFileSync(source, 'utf8').matchAll(/^export function (\w+)\(([^)]*)\): (\w+)/gm),
    ([, name, parameters, result]) =>
      `${name}(${parameters.replace(/(?<=: )\w+/g, typeOf)}): ${result === 'void' ? result : 'number'};`,
  );
  return `export interface Api {\n${functions.join('\n')}\n}\nexport const kernel: Kernel<Api>;\n`;
}

/** It stays JavaScript, since TypeScript would read the twin's `a < b & c > (d)` as a generic call. */
async function moduleOf(source) {
  const simd = Buffer.from(await compile(source, ['--enable', 'simd'])).toString('base64');
  const plain = await toJavaScript(await compile(source, ['--disable', 'nontrapping-f2i']));
  return `export const kernel = new Kernel('${simd}', () => {\n${plain}\nreturn retasmFunc;\n});\n`;
}

async function compile(source, flags) {
  const { default: asc } = await import('assemblyscript/asc');
  let binary;
  const writeFile = (_name, contents) => {
    binary = contents;
  };
  const { error, stderr } = await asc.main([source, ...FLAGS, ...flags], { writeFile });
  if (error) throw new Error(stderr.toString(), { cause: error });
  return binary;
}

/** The body of a function that makes one instance, and leaves its exports in `retasmFunc`. */
async function toJavaScript(binary) {
  const { default: binaryen } = await import('assemblyscript/binaryen');
  const module = binaryen.readBinary(binary);
  module.setFeatures(binaryen.Features.BulkMemory | binaryen.Features.BulkMemoryOpt | binaryen.Features.SignExt);
  return module.emitAsmjs().replace(/^export .*\n/gm, '');
}
