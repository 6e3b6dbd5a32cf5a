import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { flipBook } from '../../support/builders/gif.js';
import { picture } from '../../support/builders/pictures.js';
import { png } from '../../support/builders/png.js';
import { fromRoot } from '../../support/command.js';
import { scratch } from '../../support/files.js';

const FILES = {
  'turned.png': await picture(1100, 1001).withMetadata({ orientation: 6 }).png().toBuffer(),
  'rgb.png': await picture(301, 203).png({ adaptiveFiltering: true }).toBuffer(),
  'rgba.png': await picture(203, 301, 4).png({ adaptiveFiltering: true }).toBuffer(),
  'deep.png': png({ width: 90, height: 70, colorType: 6, bitDepth: 16 }),
  'frames.gif': flipBook(4),
};

test('the plain twins give the bytes that the WebAssembly kernels give', () => {
  const path = scratch();
  for (const [name, bytes] of Object.entries(FILES)) writeFileSync(path(name), bytes);
  const script = `
    import { createHash } from 'node:crypto';
    import { events, ImageProducer } from '${pathToFileURL(fromRoot('dist/index.js'))}';
    if (process.argv[1] === 'plain') delete globalThis.WebAssembly;
    for (const name of ${JSON.stringify(Object.keys(FILES))}) {
      for (const fit of [undefined, { width: 63, fit: 'outside' }, { width: 7 }, { width: 333, height: 9, fit: 'fill' }]) {
        const hash = createHash('md5');
        for await (const event of events(new ImageProducer(name, { fit }))) if (event.data) hash.update(event.data);
        console.log(name, hash.digest('hex'));
      }
    }`;
  const [simd, plain] = ['simd', 'plain'].map((kind) =>
    execFileSync(process.execPath, ['--input-type=module', '-e', script, kind], { cwd: path(), encoding: 'utf8' }),
  );
  expect([plain, new Set(simd.trim().split('\n')).size]).toEqual([simd, 20]);
});
