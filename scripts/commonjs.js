// Writes dist/cjs, the library for loaders that cannot require an ES module: Jest, and Node before 20.19 and 22.12.
// Each module of dist is translated by itself, so the entries share their classes as they do there.
import { cpSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, relative } from 'node:path/posix';
import { build, transform } from 'esbuild';

const require = createRequire(import.meta.url);
const OUT = 'dist/cjs';

/** Dependencies of one file that have no CommonJS build. dist/cjs carries a translation of each. */
const ESM_ONLY = ['thumbhash'];

const entries = Object.values(require('../package.json').exports).flatMap((conditions) =>
  conditions.require ? [basename(conditions.require, '.js')] : [],
);

function write(path, text) {
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(path, text);
}

async function modulesOfEntries() {
  const { metafile } = await build({
    entryPoints: entries.map((entry) => `dist/${entry}.js`),
    outdir: OUT,
    bundle: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    metafile: true,
    write: false,
  });
  return Object.keys(metafile.inputs);
}

async function toCommonJs(source, options) {
  const { code, warnings } = await transform(source, {
    format: 'cjs',
    platform: 'node',
    // Jest refuses import() by default, so it becomes require().
    supported: { 'dynamic-import': false },
    ...options,
  });
  if (warnings.length > 0) throw new Error(`${options.sourcefile}: ${warnings[0].text}`);
  return code;
}

async function translateModule(path) {
  const target = `${OUT}/${relative('dist', path)}`;
  const pathTo = (file) => `./${relative(dirname(target), file)}`;
  let source = readFileSync(path, 'utf8');
  for (const name of ESM_ONLY) source = source.replaceAll(`from '${name}'`, `from '${pathTo(`${OUT}/${name}.js`)}'`);
  // import.meta.url stays the address of the ES module, beside which its assets and worker scripts lie.
  if (source.includes('import.meta.url')) {
    source = `import { pathToFileURL as __toUrl } from 'node:url';
      const __moduleUrl = new URL('${pathTo(path)}', __toUrl(__filename).href).href;
      ${source}`;
  }
  write(target, await toCommonJs(source, { sourcefile: path, define: { 'import.meta.url': '__moduleUrl' } }));
}

async function translateDependency(name) {
  const { version, license, repository } = require(`${name}/package.json`);
  const banner = `/*! ${name} ${version}, translated to CommonJS. ${license} licence: ${repository.url} */`;
  const source = readFileSync(require.resolve(name), 'utf8');
  write(`${OUT}/${name}.js`, await toCommonJs(source, { sourcefile: name, banner }));
}

/** What `import` gets on those Nodes, and in TypeScript: the classes that `require` gets, not a second set. */
async function writeFacade(entry) {
  const names = Object.keys(await import(`../dist/${entry}.js`));
  write(`${OUT}/${entry}.mjs`, `export { ${names.join(', ')} } from './${entry}.js';\n`);
  write(`${OUT}/${entry}.d.mts`, `export * from './${entry}.js';\n`);
}

export async function buildCommonJs() {
  const declarations = readdirSync('dist', { recursive: true }).filter((file) => file.endsWith('.d.ts'));
  for (const file of declarations) cpSync(`dist/${file}`, `${OUT}/${file}`);
  write(`${OUT}/package.json`, '{ "type": "commonjs", "sideEffects": false }\n');
  await Promise.all([
    ...(await modulesOfEntries()).map(translateModule),
    ...ESM_ONLY.map(translateDependency),
    ...entries.map(writeFacade),
  ]);
}
