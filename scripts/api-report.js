// Compares the public types, flags and routes with the snapshots in api/. With --update it writes them.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';
import { createProgram } from '../dist/cli/program.js';
import { IMAGE_ROUTES } from '../dist/server/handler.js';
import { SITE_ROUTES } from '../dist/server/site.js';

const update = process.argv.includes('--update');
mkdirSync('build/api', { recursive: true });

function typesOf(entry) {
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: `dist/${entry}.d.ts`,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: { module: 'nodenext', lib: ['es2023'], types: ['node'], skipLibCheck: true },
          files: [`dist/${entry}.d.ts`],
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: entry,
        reportFolder: 'build/api',
        reportTempFolder: 'build/api',
        includeForgottenExports: entry === 'index',
      },
      messages: Object.fromEntries(
        ['extractorMessageReporting', 'tsdocMessageReporting'].map((kind) => [kind, { default: { logLevel: 'none' } }]),
      ),
    },
  });
  Extractor.invoke(config, {
    localBuild: true,
    messageCallback: (message) => Object.assign(message, { handled: true }),
  });
  const report = readFileSync(`build/api/${entry}.api.md`, 'utf8');
  const bare = report.match(/@public \(undocumented\)\nexport .*/g);
  if (bare) throw new Error(`These exports have no doc comment:\n${bare.join('\n')}`);
  return report.replace(/^ *\/\/ (@public|\(undocumented\)|\(No @).*\n/gm, '');
}

const flags = createProgram(new AbortController().signal).commands.flatMap((command) => [
  `rasterflow ${command.name()} ${command.usage()}`,
  ...command.options.map(
    ({ flags, defaultValue }) => `  ${flags}${defaultValue === undefined ? '' : ` = ${defaultValue}`}`,
  ),
]);

const routes = [...SITE_ROUTES, ...IMAGE_ROUTES].map(([method, path]) => `${method} ${path}`);

const snapshots = {
  'index.api.md': typesOf('index'),
  'heic.api.md': typesOf('heic'),
  'java.api.md': typesOf('java'),
  's3.api.md': typesOf('s3'),
  'server.api.md': typesOf('server'),
  'browser.txt': `${Object.keys(await import('../dist/browser.js')).join('\n')}\n`,
  'commands.txt': `${[...flags, '', ...routes].join('\n')}\n`,
};
for (const [name, text] of Object.entries(snapshots)) {
  if (update) writeFileSync(`api/${name}`, text);
  if (readFileSync(`api/${name}`, 'utf8') === text) continue;
  console.error(
    `api/${name} is out of date. Run npm run api -- --update, and check that the change breaks no program.`,
  );
  process.exitCode = 1;
}
