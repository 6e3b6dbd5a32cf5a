// Compiles each `name.kernel.ts`, which is AssemblyScript, into a `name.generated.js` and its declarations. A file that
// another imports is a part of that kernel, and no kernel itself.
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { fileURLToPath } from 'node:url';

const FLAGS = [
  '-O3',
  '--converge',
  '--runtime',
  'stub',
  '--noAssert',
  '--disableWarning',
  '112', // Vectors pass between a kernel's files, and never to JavaScript.
  '--initialMemory',
  '1',
  '--outFile',
  'kernel.wasm',
];

/** Resolves to the paths of the modules. */
export async function buildKernels() {
  const files = ['src', 'producers', 'consumers'].flatMap((folder) =>
    readdirSync(folder, { recursive: true })
      .filter((name) => name.endsWith('.kernel.ts'))
      .map((name) => join(folder, name)),
  );
  const parts = new Set(files.flatMap(importsOf));
  const targets = [];
  for (const entry of files.filter((file) => !parts.has(file))) {
    const target = entry.replace('.kernel.ts', '.generated.js');
    const sources = sourcesOf(entry);
    const changed = Math.max(...[...sources, fileURLToPath(import.meta.url)].map((file) => statSync(file).mtimeMs));
    if (!existsSync(target) || statSync(target).mtimeMs <= changed) await build(entry, sources, target);
    targets.push(target);
  }
  return targets;
}

function importsOf(file) {
  return Array.from(readFileSync(file, 'utf8').matchAll(/from '(.+\.kernel)'/g), ([, name]) =>
    join(dirname(file), `${name}.ts`),
  );
}

/** The entry, and all that it imports. */
function sourcesOf(entry) {
  const sources = new Set([entry]);
  for (const source of sources) for (const part of importsOf(source)) sources.add(part);
  return [...sources];
}

/** The module stays JavaScript, since TypeScript would read the twin's `a < b & c > (d)` as a generic call. */
async function build(entry, sources, target) {
  const text = sources.map((source) => readFileSync(source, 'utf8')).join('\n');
  const simd = await compile(entry, ['--enable', 'simd']);
  const { exports } = new WebAssembly.Instance(new WebAssembly.Module(simd));
  const hasTwin = !text.includes('v128') || text.includes('ASC_FEATURE_SIMD');
  const twin = hasTwin ? await toJavaScript(await compile(entry, ['--disable', 'nontrapping-f2i'])) : '';
  const kind = hasTwin ? 'Kernel' : 'SimdKernel';
  const loader = `import { ${kind} } from './${relative(dirname(entry), 'src/wasm/kernel.js').replaceAll('\\', '/')}';`;
  const constants = Object.entries(constantsOf(exports)).map(([name, value]) => [name, JSON.stringify(value)]);

  const declarations = constants.map(([name, value]) => `export const ${name}: ${value};`);
  declarations.push(`export interface Api {\n${functionsOf(text, exports)}\n}`, `export const kernel: ${kind}<Api>;`);
  writeFileSync(target.replace(/js$/, 'd.ts'), [loader, ...declarations, ''].join('\n'));

  const code = constants.map(([name, value]) => `export const ${name} = ${value};`);
  const makeTwin = hasTwin ? `, () => {\n${twin}\nreturn retasmFunc;\n}` : '';
  code.push(`export const kernel = new ${kind}('${Buffer.from(simd).toString('base64')}'${makeTwin});`);
  writeFileSync(target, [loader, ...code, ''].join('\n'));
}

/** The exported numbers, and an object for each enum. */
function constantsOf(exports) {
  const constants = {};
  for (const [path, global] of Object.entries(exports)) {
    if (!(global instanceof WebAssembly.Global)) continue;
    const [name, member] = path.split('.');
    constants[name] = member ? { ...constants[name], [member]: global.value } : global.value;
  }
  return constants;
}

function functionsOf(text, exports) {
  const typeOf = (type) => (type === 'bool' ? 'boolean' : 'number');
  return Array.from(text.matchAll(/^export function (\w+)\(([^)]*)\): (\w+)/gm))
    .filter(([, name]) => name in exports)
    .map(
      ([, name, parameters, result]) =>
        `${name}(${parameters.replace(/(?<=: )\w+/g, typeOf)}): ${result === 'void' ? result : 'number'};`,
    )
    .join('\n');
}

async function compile(source, flags) {
  const { default: asc } = await import('assemblyscript/asc');
  let binary;
  const writeFile = (_name, contents) => {
    binary = contents;
  };
  // TypeScript has no decorators on functions, so a comment stands for this one.
  const readFile = (name) => (existsSync(name) ? readFileSync(name, 'utf8').replaceAll('// @inline', '@inline') : null);
  const { error, stderr } = await asc.main([source, ...FLAGS, ...flags], { readFile, writeFile });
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
