import { runInNewContext } from 'node:vm';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { fromRoot } from './support/command.js';

test('rasterflow/browser bundles without sharp or Node, and loads without their globals', async () => {
  const { metafile, outputFiles } = await build({
    stdin: { contents: "export * from 'rasterflow/browser'", resolveDir: fromRoot('.') },
    tsconfigRaw: {},
    bundle: true,
    platform: 'browser',
    globalName: 'rasterflow',
    metafile: true,
    write: false,
  });
  const packages = Object.keys(metafile.inputs).flatMap((path) => /node_modules\/([^/]+)/.exec(path)?.[1] ?? []);
  expect([...new Set(packages)].sort()).toEqual(['rxjs', 'thumbhash', 'tslib']);
  expect(outputFiles[0].text).not.toMatch(/["']node:|\bBuffer\./);
  expect(outputFiles[0].text, "the threads' script").not.toContain('parentPort');
  const names = runInNewContext(`${outputFiles[0].text}; Object.keys(rasterflow)`, { performance, setTimeout });
  expect(names).toEqual(expect.arrayContaining(['WireProducer', 'CanvasConsumer', 'crop', 'observe', 'play']));
});
