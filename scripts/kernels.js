// Compiles each `name.kernel.ts`, which is AssemblyScript, into a `name.generated.ts` beside it.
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

export async function buildKernels() {
  const sources = ['src', 'producers', 'consumers'].flatMap((folder) =>
    readdirSync(folder, { recursive: true })
      .filter((name) => name.endsWith('.kernel.ts'))
      .map((name) => join(folder, name)),
  );
  for (const source of sources) {
    const target = source.replace('.kernel.', '.generated.');
    const changed = Math.max(statSync(source).mtimeMs, statSync(fileURLToPath(import.meta.url)).mtimeMs);
    if (!existsSync(target) || statSync(target).mtimeMs < changed) writeFileSync(target, await moduleOf(source));
  }
}

async function moduleOf(source) {
  const simd = await compile(source, ['--enable', 'simd']);
  const plain = await toJavaScript(await compile(source, ['--disable', 'nontrapping-f2i']));
  const functions = Array.from(
    readFileSync(source, 'utf8').matchAll(/^export function (\w+)\(([^)]*)\): (\w+)/gm),
    ([, name, parameters, result]) =>
      `  ${name}(${parameters.replace(/: (\w+)/g, (_, type) => (type === 'bool' ? ': boolean' : ': number'))}): ${result === 'void' ? result : 'number'};`,
  );
  const loader = relative(dirname(source), 'src/wasm/kernel.js').replaceAll('\\', '/');
  return `// @ts-nocheck
import { Kernel } from '${loader}';

export interface Api {
${functions.join('\n')}
}

export const kernel: Kernel<Api> = new Kernel('${Buffer.from(simd).toString('base64')}', () => {
${plain}
return retasmFunc;
});
`;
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
